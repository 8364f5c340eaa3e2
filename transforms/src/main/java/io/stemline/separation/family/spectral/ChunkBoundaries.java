package io.stemline.separation.family.spectral;

import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.OverlapAdd;
import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Window;
import io.stemline.separation.family.spectral.SpectralConfig.EdgePadding;
import java.util.Arrays;
import java.util.Objects;

/** Handles the edges of a spectral model's chunks: trimming, cross-fading and padding. */
final class ChunkBoundaries {
  /** Keeps an overlap such as 1 - 1/3 from losing a sample of the hop to rounding. */
  private static final double ROUNDING = 1e-6;

  private final SpectralConfig config;
  private final float[] weights;
  private final ChunkPlan plan;

  /** Throws {@link IllegalArgumentException} if the window and overlap leave gaps. */
  ChunkBoundaries(SpectralConfig config, double overlap) {
    this.config = config;
    int kept = config.chunkSamples() - 2 * config.trim();
    int hop = Math.max(1, (int) (kept * (1 - overlap) + ROUNDING));
    this.weights = new float[config.chunkSamples()];
    System.arraycopy(keptWeights(config, kept, hop), 0, weights, config.trim(), kept);
    boolean zeros = config.padding() == null || config.padding() == EdgePadding.ZERO;
    this.plan =
        ChunkPlan.of(
                config.chunkSamples(),
                hop,
                Objects.requireNonNullElse(config.lead(), config.trim() + kept - hop),
                Window.RECTANGULAR,
                OverlapAdd.PLAIN,
                zeros ? Padding.ZERO : Padding.REFLECT)
            .tapered(weights);
  }

  /** The chunk plan. Each separated channel must first go through {@link #applyWeights}. */
  ChunkPlan plan() {
    return plan;
  }

  /** Whether any of the track is left in a chunk once it is trimmed. */
  boolean hasAudioAfterTrim(Chunk chunk) {
    return chunk.to() > config.trim() && chunk.from() < weights.length - config.trim();
  }

  /** Returns one channel of a chunk, padded for the network. The chunk is not modified. */
  float[] padded(Chunk chunk, int channel) {
    float[] samples = chunk.samples()[channel];
    int end = chunk.to() + plan.frames() - plan.hop();
    if (config.padding() != EdgePadding.REFLECT_TWICE || end >= samples.length) {
      return samples;
    }
    float[] padded = samples.clone();
    Arrays.fill(padded, end, padded.length, 0);
    // Like Music-Source-Separation-Training, keep zeros if one reflection cannot fill the chunk.
    if (end > padded.length / 2) {
      for (int i = end; i < padded.length; i++) {
        padded[i] = padded[2 * (end - 1) - i];
      }
    }
    return padded;
  }

  void applyWeights(float[] separated) {
    for (int i = 0; i < weights.length; i++) {
      separated[i] *= weights[i];
    }
  }

  private static float[] keptWeights(SpectralConfig config, int kept, int hop) {
    Window window = config.window();
    if (window != null && hop < kept) {
      return window.weights(kept, hop);
    }
    float[] weights = Window.RECTANGULAR.weights(kept, hop);
    int fade =
        Math.min(Objects.requireNonNullElse(config.fade(), kept), Math.min(kept - hop, kept / 2));
    for (int i = 0; i < fade - 1; i++) {
      weights[i] = (float) i / (fade - 1);
      weights[kept - 1 - i] = weights[i];
    }
    return weights;
  }
}
