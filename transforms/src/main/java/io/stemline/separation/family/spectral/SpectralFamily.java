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
 * Networks that take the centred STFT of a whole chunk. They output either each stem's spectrum
 * (MDX-Net) or its complex mask (the RoFormers and Bandit).
 */
public final class SpectralFamily implements Family {
  private final ModelDescriptor descriptor;
  private final SpectralConfig config;
  private final ChunkBoundaries boundaries;
  private final boolean denoise;

  public SpectralFamily(ModelDescriptor descriptor, InferenceOptions options) {
    this.descriptor = descriptor;
    this.config = Models.familyConfig(descriptor, SpectralConfig.class);
    options.rejectWiener(descriptor);
    if (config.output() == SpectralConfig.Output.MASK) {
      options.rejectDenoise(descriptor);
    }
    this.denoise = Boolean.TRUE.equals(options.denoise());
    // These graphs have a fixed number of frames, so this call only rejects other segment lengths.
    options.segmentSteps(descriptor, config.chunkSamples(), 1, 1, 1);
    double overlap = Objects.requireNonNullElse(options.overlap(), config.overlap());
    try {
      this.boundaries = new ChunkBoundaries(config, overlap);
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          "%s cannot run with an overlap of %s: %s."
              .formatted(descriptor.name(), overlap, e.getMessage()),
          e);
    }
  }

  @Override
  public ChunkPlan chunks() {
    return boundaries.plan();
  }

  @Override
  public Signature signature() {
    return config
        .layout()
        .signature(
            descriptor.netStems().size(), descriptor.channels(), config.bins(), config.frames());
  }

  @Override
  public ChunkSeparator newSeparator(Network network) {
    return new SpectralSeparator(
        config, boundaries, descriptor.channels(), denoise, network, new Tensors(signature(), 1));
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
