package io.stemline.track;

import io.stemline.dsp.Levels;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A track's stems as floats in a scratch file, kept until its end shows how loud they get. */
final class Spool implements Closeable {
  static final int BLOCK_FRAMES = 16_384;

  private final FileChannel file;
  private final ByteBuffer bytes;
  private final FloatBuffer floats;
  private long frames;
  private long framesRead;
  private float peak;

  Spool(Path path, int channels) throws IOException {
    this.file =
        FileChannel.open(
            path,
            StandardOpenOption.CREATE_NEW,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE);
    // On the heap: a direct buffer for each track would wait for a collection to be freed.
    this.bytes =
        ByteBuffer.allocate(channels * BLOCK_FRAMES * Float.BYTES).order(ByteOrder.nativeOrder());
    this.floats = bytes.asFloatBuffer();
  }

  /** Appends a block. Only the last may have fewer than {@link #BLOCK_FRAMES}. */
  void write(float[][] block, int count) throws IOException {
    floats.clear();
    for (float[] channel : block) {
      peak = Math.max(peak, Levels.peak(channel, count));
      floats.put(channel, 0, count);
    }
    bytes.clear().limit(floats.position() * Float.BYTES);
    while (bytes.hasRemaining()) {
      file.write(bytes);
    }
    frames += count;
  }

  /** Reads the next block, from the first on, and returns its frames: 0 after the last. */
  int read(float[][] block) throws IOException {
    int count = (int) Math.min(BLOCK_FRAMES, frames - framesRead);
    long start = framesRead * block.length * Float.BYTES;
    bytes.clear().limit(count * block.length * Float.BYTES);
    while (bytes.hasRemaining()) {
      if (file.read(bytes, start + bytes.position()) < 0) {
        throw new EOFException("the spool is shorter than what was written to it");
      }
    }
    floats.clear();
    for (float[] channel : block) {
      floats.get(channel, 0, count);
    }
    framesRead += count;
    return count;
  }

  long frames() {
    return frames;
  }

  /** The largest magnitude so far; not finite if any sample was not. */
  float peak() {
    return peak;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
