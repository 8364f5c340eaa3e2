package io.stemline.audio.dsp;

/** What a chunk holds where it reaches past either end of the signal. */
public enum Padding {
  ZERO,
  /** The signal mirrored about its first and last frames, as often as needed. */
  REFLECT;

  /**
   * Surrounds the signal in {@code samples[from..to)} with its mirror images, up to {@code end}.
   * Neither side may be as long as the signal.
   */
  public static void reflect(float[] samples, int from, int to, int end) {
    for (int i = 1; i <= from; i++) {
      samples[from - i] = samples[from + i];
    }
    for (int i = to; i < end; i++) {
      samples[i] = samples[2 * (to - 1) - i];
    }
  }
}
