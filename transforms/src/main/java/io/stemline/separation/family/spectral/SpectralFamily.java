package io.stemline.separation.family.spectral;

import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.core.error.UsageException;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.Models;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Tensors;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * Nets that take the centred STFT of a whole chunk, and give each stem's spectrum, as MDX-Net does,
 * or its complex mask, as the RoFormers and Bandit do.
 */
public final class SpectralFamily implements Family {
  private final ModelDescriptor descriptor;
  private final SpectralConfig host;
  private final ChunkBoundaries seams;
  private final boolean denoise;

  public SpectralFamily(ModelDescriptor descriptor, InferenceOptions tuning) {
    this.descriptor = descriptor;
    this.host = Models.familyConfig(descriptor, SpectralConfig.class);
    tuning.rejectWiener(descriptor);
    if (host.output() == SpectralConfig.Output.MASK) {
      tuning.rejectDenoise(descriptor);
    }
    this.denoise = Boolean.TRUE.equals(tuning.denoise());
    // These graphs have a fixed number of frames, so this only refuses any other segment.
    tuning.segmentSteps(descriptor, host.chunkSamples(), 1, 1, 1);
    double overlap = Objects.requireNonNullElse(tuning.overlap(), host.overlap());
    try {
      this.seams = new ChunkBoundaries(host, overlap);
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          "%s cannot run with an overlap of %s: %s."
              .formatted(descriptor.name(), overlap, e.getMessage()),
          e);
    }
  }

  @Override
  public ChunkPlan chunks() {
    return seams.plan();
  }

  @Override
  public Signature signature() {
    return host.layout()
        .signature(descriptor.netStems().size(), descriptor.channels(), host.bins(), host.frames());
  }

  @Override
  public ChunkSeparator newSeparator(Network net) {
    return new SpectralSeparator(
        host, seams, descriptor.channels(), denoise, net, new Tensors(signature(), 1));
  }

  @Override
  public Map<String, Object> settings() {
    Map<String, Object> settings = new TreeMap<>(Family.super.settings());
    if (denoise) {
      settings.put("denoise", true);
    }
    return settings;
  }
}
