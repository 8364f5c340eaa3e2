package io.stemline.dataset.segment;

import io.stemline.core.storage.Buffers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.util.List;

/** Appends one segment's audio files to a pack, and records their byte ranges. */
record PackWriter(FileChannel pack, List<SegmentIndex.Member> pieces) implements MemberSink {
  @Override
  public void add(String name, ReadableByteChannel content, long bytes) throws IOException {
    pieces.add(new SegmentIndex.Member(name, pack.position(), bytes));
    Channels.newInputStream(content).transferTo(Channels.newOutputStream(pack));
  }

  @Override
  public void add(String name, ByteBuffer content) throws IOException {
    pieces.add(new SegmentIndex.Member(name, pack.position(), content.remaining()));
    Buffers.drain(content, pack);
  }
}
