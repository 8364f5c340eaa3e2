package io.stemline.families.spectral;

import io.stemline.dsp.ChunkPlan;
import io.stemline.error.UsageException;
import io.stemline.family.Family;
import io.stemline.family.Tuning;
import io.stemline.inference.Net;
import io.stemline.inference.Signature;
import io.stemline.inference.Tensors;
import io.stemline.model.ModelDescriptor;
import io.stemline.model.Models;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * Nets that take the centred STFT of a whole chunk, and give each stem's spectrum, as MDX-Net does,
 * or its complex mask, as the RoFormers and Bandit do.
 */
public final class SpectralFamily implements Family {
  private final ModelDescriptor descriptor;
  private final SpectralHost host;
  private final Seams seams;
  private final boolean denoise;

  public SpectralFamily(ModelDescriptor descriptor, Tuning tuning) {
    this.descriptor = descriptor;
    this.host = Models.hostSettings(descriptor, SpectralHost.class);
    tuning.refuseWiener(descriptor);
    if (host.output() == SpectralHost.Output.MASK) {
      tuning.refuseDenoise(descriptor);
    }
    this.denoise = Boolean.TRUE.equals(tuning.denoise());
    // These graphs have a fixed number of frames, so this only refuses any other segment.
    tuning.segmentSteps(descriptor, host.chunkSamples(), 1, 1, 1);
    double overlap = Objects.requireNonNullElse(tuning.overlap(), host.overlap());
    try {
      this.seams = new Seams(host, overlap);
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
  public ChunkSeparator newSeparator(Net net) {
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
