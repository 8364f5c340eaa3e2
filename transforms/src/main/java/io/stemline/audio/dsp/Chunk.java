package io.stemline.audio.dsp;

/**
 * One cut of a signal: {@code samples[channel][frame]}. What lies outside {@code [from, to)} is
 * padding or context, and is dropped in stitching.
 */
public final class Chunk {
  private final float[][] samples;
  private final int margin;
  private final int from;
  private final int to;

  Chunk(float[][] samples, int margin, int from, int to) {
    this.samples = samples;
    this.margin = margin;
    this.from = from;
    this.to = to;
  }

  public float[][] samples() {
    return samples;
  }

  /** The frames of context that centring put before the chunk's place in its plan. */
  int margin() {
    return margin;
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
    return new Chunk(others, margin, from, to);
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
