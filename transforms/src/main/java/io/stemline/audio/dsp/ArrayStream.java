package io.stemline.audio.dsp;

/** A stream over samples that are already in memory. */
public final class ArrayStream implements AudioStream {
  private final float[][] samples;
  private int position;

  /** Reads {@code samples[channel][frame]}, without copying them first. */
  public ArrayStream(float[][] samples) {
    this.samples = samples;
  }

  @Override
  public int channels() {
    return samples.length;
  }

  @Override
  public int read(float[][] block, int offset, int frames) {
    int count = Math.min(frames, samples[0].length - position);
    for (int c = 0; c < samples.length; c++) {
      System.arraycopy(samples[c], position, block[c], offset, count);
    }
    position += count;
    return count;
  }

  @Override
  public void close() {}
}
