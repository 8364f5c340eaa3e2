package io.stemline.dataset.segment;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;

/**
 * Receives the files of one example. A name excludes the example's key, as in {@code vocals.flac}.
 */
public interface MemberSink {
  /** Adds a file that consists of the next {@code bytes} of a channel. */
  void add(String name, ReadableByteChannel content, long bytes) throws IOException;

  /** Adds a file that consists of the remaining bytes of a heap buffer. */
  default void add(String name, ByteBuffer content) throws IOException {
    InputStream bytes =
        new ByteArrayInputStream(
            content.array(), content.arrayOffset() + content.position(), content.remaining());
    add(name, Channels.newChannel(bytes), content.remaining());
  }
}
