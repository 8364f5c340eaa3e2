package io.stemline.audio.dsp;

import org.jspecify.annotations.Nullable;

/**
 * Describes how a signal is split into overlapping chunks and rebuilt by overlap-add. A plan that
 * cannot reconstruct every signal is rejected. Chunk {@code k} starts at sample frame {@code k *
 * hop - lead}. The last chunk is the last one that starts before the end of the signal.
 *
 * @param inputWindow applied when a chunk is extracted; null for none
 * @param outputWindow applied when the chunks are summed
 * @param totalWeights the product of all windows, whose sum over the chunks divides the result
 * @param allowedLengths null unless the plan is {@link #centred}
 */
@SuppressWarnings("ArrayRecordComponent") // Plans are never compared or modified.
public record ChunkPlan(
    int hop,
    int lead,
    Padding padding,
    float @Nullable [] inputWindow,
    float[] outputWindow,
    float[] totalWeights,
    @Nullable AllowedLengths allowedLengths) {
  /** Dividing by a smaller sum of weights would greatly amplify a model's errors at chunk edges. */
  private static final double MIN_WEIGHT = 1e-7;

  private ChunkPlan requireNoGaps() {
    int frames = outputWindow.length;
    // The sum of weights is periodic in the hop, and is smallest at the start of the signal.
    for (long position = lead; position < (long) lead + hop; position++) {
      double sum = 0;
      for (int i = (int) (position % hop); i < frames && i <= position; i += hop) {
        sum += totalWeights[i];
      }
      if (sum < MIN_WEIGHT) {
        throw new IllegalArgumentException(
            "this window leaves gaps between chunks of %d frames at a hop of %d; overlap them more"
                .formatted(frames, hop));
      }
    }
    return this;
  }

  /**
   * A plan with enough leading padding that the start of the signal is overlapped like the rest.
   */
  public static ChunkPlan of(int frames, int hop, Window window, OverlapAdd mode, Padding padding) {
    return of(frames, hop, frames - hop, window, mode, padding);
  }

  /**
   * A plan with {@code lead} sample frames of padding before the signal.
   *
   * @throws IllegalArgumentException if some sample frames would get no weight, or almost none
   */
  public static ChunkPlan of(
      int frames, int hop, int lead, Window window, OverlapAdd mode, Padding padding) {
    if (hop < 1 || hop > frames || lead < 0) {
      throw new IllegalArgumentException(
          "chunks of %d frames need a hop from 1 to %d and a lead of 0 or more, not %d and %d"
              .formatted(frames, frames, hop, lead));
    }
    float[] weights = window.weights(frames, hop);
    return mode == OverlapAdd.PLAIN
        ? new ChunkPlan(hop, lead, padding, null, weights, weights, null).requireNoGaps()
        : new ChunkPlan(hop, lead, padding, weights, weights, product(weights, weights), null)
            .requireNoGaps();
  }

  /** A plan whose chunks are not weighted by any window. */
  public static ChunkPlan rectangular(int frames, int hop, int lead, Padding padding) {
    return of(frames, hop, lead, Window.RECTANGULAR, OverlapAdd.PLAIN, padding);
  }

  /** Adapts this plan to a model whose output chunks are already multiplied by {@code taper}. */
  public ChunkPlan tapered(float[] taper) {
    return new ChunkPlan(
            hop,
            lead,
            padding,
            inputWindow,
            outputWindow,
            product(totalWeights, taper),
            allowedLengths)
        .requireNoGaps();
  }

  /** This plan with every chunk moved {@code earlier} sample frames towards the start. */
  public ChunkPlan shifted(int earlier) {
    return new ChunkPlan(
            hop, lead + earlier, padding, inputWindow, outputWindow, totalWeights, allowedLengths)
        .requireNoGaps();
  }

  /**
   * Adapts this plan to a model that accepts only certain lengths. Each chunk is truncated at the
   * end of the signal, and then centred in the shortest allowed length that fits. The neighbouring
   * samples of the signal fill the space on both sides.
   */
  public ChunkPlan centred(AllowedLengths lengths) {
    if (inputWindow != null || padding != Padding.ZERO) {
      throw new IllegalArgumentException("centring requires plain overlap-add and zero padding");
    }
    return new ChunkPlan(hop, lead, padding, null, outputWindow, totalWeights, lengths);
  }

  /** The length of a chunk, in sample frames. */
  public int frames() {
    return outputWindow.length;
  }

  private static float[] product(float[] a, float[] b) {
    float[] product = new float[a.length];
    for (int i = 0; i < a.length; i++) {
      product[i] = a[i] * b[i];
    }
    return product;
  }
}
