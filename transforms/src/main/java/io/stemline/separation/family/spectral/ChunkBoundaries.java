package io.stemline.separation.family.spectral;

import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.OverlapAdd;
import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Window;
import io.stemline.separation.family.spectral.SpectralConfig.Ends;
import java.util.Arrays;
import java.util.Objects;

/** Where a spectral net's chunks meet each other and the track's ends: trims, fades and padding. */
final class ChunkBoundaries {
  /** Keeps an overlap such as 1 - 1/3 from losing a sample of the hop to rounding. */
  private static final double ROUNDING = 1e-6;

  private final SpectralConfig host;
  private final float[] weights;
  private final ChunkPlan plan;

  /** Throws {@link IllegalArgumentException} if the window and overlap leave gaps. */
  ChunkBoundaries(SpectralConfig host, double overlap) {
    this.host = host;
    int kept = host.chunkSamples() - 2 * host.trim();
    int hop = Math.max(1, (int) (kept * (1 - overlap) + ROUNDING));
    this.weights = new float[host.chunkSamples()];
    System.arraycopy(keptWeights(host, kept, hop), 0, weights, host.trim(), kept);
    boolean zeros = host.padding() == null || host.padding() == Ends.ZERO;
    this.plan =
        ChunkPlan.of(
                host.chunkSamples(),
                hop,
                Objects.requireNonNullElse(host.lead(), host.trim() + kept - hop),
                Window.RECTANGULAR,
                OverlapAdd.PLAIN,
                zeros ? Padding.ZERO : Padding.REFLECT)
            .tapered(weights);
  }

  /** Expects each separated channel to have been through {@link #weigh}. */
  ChunkPlan plan() {
    return plan;
  }

  /** Whether any of the track is left in a chunk once it is trimmed. */
  boolean keepsAny(Chunk chunk) {
    return chunk.to() > host.trim() && chunk.from() < weights.length - host.trim();
  }

  /** One channel of a chunk as the net is to hear it. The chunk stays as it is. */
  float[] padded(Chunk chunk, int channel) {
    float[] samples = chunk.samples()[channel];
    int end = chunk.to() + plan.frames() - plan.hop();
    if (host.padding() != Ends.REFLECT_TWICE || end >= samples.length) {
      return samples;
    }
    float[] padded = samples.clone();
    Arrays.fill(padded, end, padded.length, 0);
    // MSST leaves the zeros where one mirror image would not fill the chunk.
    if (end > padded.length / 2) {
      for (int i = end; i < padded.length; i++) {
        padded[i] = padded[2 * (end - 1) - i];
      }
    }
    return padded;
  }

  void weigh(float[] separated) {
    for (int i = 0; i < weights.length; i++) {
      separated[i] *= weights[i];
    }
  }

  private static float[] keptWeights(SpectralConfig host, int kept, int hop) {
    Window window = host.window();
    if (window != null && hop < kept) {
      return window.weights(kept, hop);
    }
    float[] weights = Window.RECTANGULAR.weights(kept, hop);
    int fade =
        Math.min(Objects.requireNonNullElse(host.fade(), kept), Math.min(kept - hop, kept / 2));
    for (int i = 0; i < fade - 1; i++) {
      weights[i] = (float) i / (fade - 1);
      weights[kept - 1 - i] = weights[i];
    }
    return weights;
  }
}
