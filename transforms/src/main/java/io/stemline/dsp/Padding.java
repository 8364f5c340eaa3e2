package io.stemline.dsp;

/** What a chunk holds where it reaches past either end of the signal. */
public enum Padding {
  ZERO,
  /** The signal mirrored about its first and last frames, as often as needed. */
  REFLECT
}
