package io.stemline.audio.dsp;

/**
 * One piece of a signal. Samples outside {@code [from, to)} are padding or context, and {@link
 * Stitcher} drops them.
 *
 * @param samples indexed as {@code [channel][frame]}
 * @param margin the sample frames of context that centring added before the planned start
 * @param from the first sample frame that comes from the signal
 * @param to the end, exclusive, of the sample frames that come from the signal
 */
@SuppressWarnings("ArrayRecordComponent") // Chunks are never compared.
public record Chunk(float[][] samples, int margin, int from, int to) {

  /** A chunk at the same position with different samples. The number of channels may differ. */
  public Chunk withSamples(float[][] others) {
    return new Chunk(others, margin, from, to);
  }

  /** The root mean square over all channels, excluding padding. */
  public double rms() {
    double energy = 0;
    for (float[] channel : samples) {
      energy += Levels.energy(channel, from, to);
    }
    return to > from ? Math.sqrt(energy / samples.length / (to - from)) : 0;
  }
}
