package io.stemline.dataset.source;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.core.serialization.Sha256;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;

/** Passes on a stream less its last signal, of which it takes a hash that no container changes. */
public final class HashingStream implements AudioStream {
  private static final int BLOCK_FRAMES = 8192;

  private final AudioStream source;
  private final int passed;
  private final float[][] block;
  private final ByteBuffer bytes =
      ByteBuffer.allocate(BLOCK_FRAMES * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);

  /** Two for each channel. They are many times as fast as a digest, and nobody forges them. */
  private final List<Checksum> sums = new ArrayList<>();

  private long frames;

  public HashingStream(AudioStream source, int signalChannels) {
    this.source = source;
    this.passed = source.channels() - signalChannels;
    this.block = new float[source.channels()][BLOCK_FRAMES];
    for (int c = 0; c < signalChannels; c++) {
      sums.addAll(List.of(new CRC32(), new CRC32C()));
    }
  }

  /** Of all that has been read. */
  public String hash() {
    return Sha256.of(frames + " " + sums.stream().map(Checksum::getValue).toList());
  }

  public long frames() {
    return frames;
  }

  @Override
  public int channels() {
    return passed;
  }

  @Override
  public int read(float[][] target, int offset, int wanted) throws IOException {
    int done = 0;
    for (int count = BLOCK_FRAMES; count == BLOCK_FRAMES && done < wanted; done += count) {
      count = source.read(block, 0, Math.min(BLOCK_FRAMES, wanted - done));
      for (int c = 0; c < passed; c++) {
        System.arraycopy(block[c], 0, target[c], offset + done, count);
      }
      for (int i = 0; i < sums.size(); i++) {
        bytes.asFloatBuffer().put(block[passed + i / 2], 0, count);
        sums.get(i).update(bytes.array(), 0, count * Float.BYTES);
      }
    }
    frames += done;
    return done;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
