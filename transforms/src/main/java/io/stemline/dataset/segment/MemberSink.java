package io.stemline.dataset.segment;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;

/** Takes the files of one example. A name is what follows the key, such as {@code vocals.flac}. */
public interface MemberSink {
  /** Takes the next {@code bytes} of a channel. */
  void add(String name, ReadableByteChannel content, long bytes) throws IOException;

  /** Takes what is left of a buffer on the heap. */
  default void add(String name, ByteBuffer content) throws IOException {
    InputStream bytes =
        new ByteArrayInputStream(
            content.array(), content.arrayOffset() + content.position(), content.remaining());
    add(name, Channels.newChannel(bytes), content.remaining());
  }
}
