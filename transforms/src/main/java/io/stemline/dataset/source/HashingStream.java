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

/**
 * Hashes the last signal of a stream, and passes the other channels through. The hash is of the
 * decoded samples, so it does not depend on the container format.
 */
public final class HashingStream implements AudioStream {
  private static final int BLOCK_FRAMES = 8192;

  private final AudioStream source;
  private final int outputChannels;
  private final float[][] block;
  private final ByteBuffer bytes =
      ByteBuffer.allocate(BLOCK_FRAMES * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);

  /**
   * Two checksums per channel. CRCs are much faster than a digest, and need not resist forgery
   * here.
   */
  private final List<Checksum> checksums = new ArrayList<>();

  private long frames;

  public HashingStream(AudioStream source, int signalChannels) {
    this.source = source;
    this.outputChannels = source.channels() - signalChannels;
    this.block = new float[source.channels()][BLOCK_FRAMES];
    for (int c = 0; c < signalChannels; c++) {
      checksums.addAll(List.of(new CRC32(), new CRC32C()));
    }
  }

  /** Returns the hash of all samples read so far. */
  public String hash() {
    return Sha256.of(frames + " " + checksums.stream().map(Checksum::getValue).toList());
  }

  public long frames() {
    return frames;
  }

  @Override
  public int channels() {
    return outputChannels;
  }

  @Override
  public int read(float[][] target, int offset, int wanted) throws IOException {
    int done = 0;
    for (int count = BLOCK_FRAMES; count == BLOCK_FRAMES && done < wanted; done += count) {
      count = source.read(block, 0, Math.min(BLOCK_FRAMES, wanted - done));
      for (int c = 0; c < outputChannels; c++) {
        System.arraycopy(block[c], 0, target[c], offset + done, count);
      }
      for (int i = 0; i < checksums.size(); i++) {
        bytes.asFloatBuffer().put(block[outputChannels + i / 2], 0, count);
        checksums.get(i).update(bytes.array(), 0, count * Float.BYTES);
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
