package io.stemline.audio.dsp;

/** Where a chunk meets its window. Either way the sum is divided by the sum of the weights. */
public enum OverlapAdd {
  /** Once, as the chunks are added up. */
  PLAIN,
  /** Twice: as the chunk is cut, and again as the chunks are added up. */
  WEIGHTED
}
