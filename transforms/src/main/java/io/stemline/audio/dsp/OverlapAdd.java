package io.stemline.audio.dsp;

/**
 * When the window is applied to a chunk. Both modes divide the result by the sum of the weights.
 */
public enum OverlapAdd {
  /** The window is applied once, when the chunks are summed. */
  PLAIN,
  /** The window is applied twice: when a chunk is extracted, and when the chunks are summed. */
  WEIGHTED
}
