package io.stemline.audio.dsp;

import org.jspecify.annotations.Nullable;

/**
 * How a signal is cut into chunks and put together again. Only plans that rebuild every signal can
 * be made. Chunk {@code k} starts at frame {@code k * hop - lead}, and chunks go on as long as they
 * start before the signal's end.
 */
public final class ChunkPlan {
  /** Dividing by a smaller sum of weights would blow up whatever a model does at the edges. */
  private static final double LEAST_WEIGHT = 1e-7;

  private final int frames;
  private final int hop;
  private final int lead;
  private final Padding padding;
  private final float @Nullable [] cutWeights;
  private final float[] addWeights;
  private final float[] totalWeights;
  private final @Nullable AllowedLengths centredIn;

  private ChunkPlan(
      int hop,
      int lead,
      Padding padding,
      float @Nullable [] cutWeights,
      float[] addWeights,
      float[] totalWeights,
      @Nullable AllowedLengths centredIn) {
    this.frames = addWeights.length;
    this.hop = hop;
    this.lead = lead;
    this.padding = padding;
    this.cutWeights = cutWeights;
    this.addWeights = addWeights;
    this.totalWeights = totalWeights;
    this.centredIn = centredIn;
    requireEveryFrameWeighted();
  }

  /** A plan whose lead gives the signal's first frames as many chunks as any others. */
  public static ChunkPlan of(int frames, int hop, Window window, OverlapAdd mode, Padding padding) {
    return of(frames, hop, frames - hop, window, mode, padding);
  }

  /**
   * A plan with {@code lead} frames of padding before the signal.
   *
   * @throws IllegalArgumentException if some frames would be left out, or all but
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
        ? new ChunkPlan(hop, lead, padding, null, weights, weights, null)
        : new ChunkPlan(hop, lead, padding, weights, weights, product(weights, weights), null);
  }

  /** This plan for a process that hands each chunk back multiplied by {@code taper}. */
  public ChunkPlan tapered(float[] taper) {
    return new ChunkPlan(
        hop, lead, padding, cutWeights, addWeights, product(totalWeights, taper), centredIn);
  }

  /** This plan with every chunk starting {@code earlier} frames earlier. */
  public ChunkPlan shifted(int earlier) {
    return new ChunkPlan(
        hop, lead + earlier, padding, cutWeights, addWeights, totalWeights, centredIn);
  }

  /**
   * This plan for a process that takes only certain lengths. A chunk stops at the signal's end, and
   * is then centred in the shortest length that holds it, amid the signal's own frames.
   */
  public ChunkPlan centred(AllowedLengths lengths) {
    if (cutWeights != null || padding != Padding.ZERO) {
      throw new IllegalArgumentException("only plain chunks with zero padding can be centred");
    }
    return new ChunkPlan(hop, lead, padding, null, addWeights, totalWeights, lengths);
  }

  public int frames() {
    return frames;
  }

  public int hop() {
    return hop;
  }

  int lead() {
    return lead;
  }

  @Nullable AllowedLengths centredIn() {
    return centredIn;
  }

  Padding padding() {
    return padding;
  }

  float @Nullable [] cutWeights() {
    return cutWeights;
  }

  float[] addWeights() {
    return addWeights;
  }

  float[] totalWeights() {
    return totalWeights;
  }

  private void requireEveryFrameWeighted() {
    // The sum of weights repeats with the hop, and is least where the signal begins.
    for (long position = lead; position < (long) lead + hop; position++) {
      double sum = 0;
      for (int i = (int) (position % hop); i < frames && i <= position; i += hop) {
        sum += totalWeights[i];
      }
      if (sum < LEAST_WEIGHT) {
        throw new IllegalArgumentException(
            "this window leaves gaps between chunks of %d frames at a hop of %d; overlap them more"
                .formatted(frames, hop));
      }
    }
  }

  private static float[] product(float[] a, float[] b) {
    float[] product = new float[a.length];
    for (int i = 0; i < a.length; i++) {
      product[i] = a[i] * b[i];
    }
    return product;
  }
}
