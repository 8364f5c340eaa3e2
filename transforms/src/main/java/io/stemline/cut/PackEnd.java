package io.stemline.cut;

import io.stemline.storage.Buffers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.util.List;

/** Appends one cut's files to a pack, and notes where they lie. */
record PackEnd(FileChannel pack, List<Cuts.Piece> pieces) implements Members {
  @Override
  public void add(String name, ReadableByteChannel content, long bytes) throws IOException {
    pieces.add(new Cuts.Piece(name, pack.position(), bytes));
    Channels.newInputStream(content).transferTo(Channels.newOutputStream(pack));
  }

  @Override
  public void add(String name, ByteBuffer content) throws IOException {
    pieces.add(new Cuts.Piece(name, pack.position(), content.remaining()));
    Buffers.drain(content, pack);
  }
}
