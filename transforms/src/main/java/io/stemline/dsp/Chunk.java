package io.stemline.dsp;

/**
 * One cut of a signal: {@code samples[channel][frame]}, with padding outside {@code [from, to)}.
 */
public final class Chunk {
  private final float[][] samples;
  private final int from;
  private final int to;

  Chunk(float[][] samples, int from, int to) {
    this.samples = samples;
    this.from = from;
    this.to = to;
  }

  public float[][] samples() {
    return samples;
  }

  /** The first frame that comes from the signal. */
  public int from() {
    return from;
  }

  /** The frame after the last that comes from the signal. */
  public int to() {
    return to;
  }

  /** Other samples for the same stretch of time, with any number of channels. */
  public Chunk with(float[][] others) {
    return new Chunk(others, from, to);
  }

  /** The root mean square of all channels, padding left out. */
  public double rms() {
    double energy = 0;
    for (float[] channel : samples) {
      energy += Levels.energy(channel, from, to);
    }
    return to > from ? Math.sqrt(energy / samples.length / (to - from)) : 0;
  }
}
