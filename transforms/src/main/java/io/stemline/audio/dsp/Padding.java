package io.stemline.audio.dsp;

/** How a chunk is filled where it extends past either end of the signal. */
public enum Padding {
  ZERO,
  /** The signal is mirrored about its first and last samples, as often as needed. */
  REFLECT;

  /**
   * Pads the signal in {@code samples[from..to)} by reflection, filling {@code [0..end)}. The
   * padding on each side must be shorter than the signal.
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
