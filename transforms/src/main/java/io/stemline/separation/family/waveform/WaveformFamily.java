package io.stemline.separation.family.waveform;

import io.stemline.audio.dsp.AllowedLengths;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.OverlapAdd;
import io.stemline.audio.dsp.Padding;
import io.stemline.core.error.UsageException;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.Models;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Signature;
import java.util.Objects;
import java.util.Optional;

/** Nets from samples to samples. Chunks are cut and weighted as Demucs does it. */
public final class WaveformFamily implements Family {
  /** In lengths of the model's own chunk, for a graph that takes any length. */
  private static final int LONGEST_CHUNK = 4;

  /** With less, two chunks share too little to tell who is who. */
  private static final double LEAST_SPEAKER_OVERLAP = 0.1;

  /** Every order of them is tried. */
  private static final int MOST_SPEAKERS = 8;

  private final ModelDescriptor descriptor;
  private final InferenceOptions tuning;
  private final WaveformConfig host;
  private final WaveformPorts ports;
  private final ChunkPlan chunks;
  private final int longestInput;

  public WaveformFamily(ModelDescriptor descriptor, InferenceOptions tuning) {
    this(descriptor, tuning, Models.familyConfig(descriptor, WaveformConfig.class));
  }

  private WaveformFamily(ModelDescriptor descriptor, InferenceOptions tuning, WaveformConfig host) {
    tuning.rejectWiener(descriptor);
    tuning.rejectDenoise(descriptor);
    this.descriptor = descriptor;
    this.tuning = tuning;
    this.host = host;
    this.ports = new WaveformPorts(host, descriptor.channels(), descriptor.netStems().size());
    double overlap = Objects.requireNonNullElse(tuning.overlap(), host.overlap());
    requireFit(overlap);
    int samples = chunkSamples(tuning);
    int hop = Math.max(1, (int) ((1 - overlap) * samples));
    AllowedLengths free = host.lengths();
    this.longestInput = free == null ? host.chunkSamples() : free.roundUp(samples);
    this.chunks =
        ChunkPlan.of(samples, hop, 0, host.window(), OverlapAdd.PLAIN, Padding.ZERO)
            .centred(free == null ? new AllowedLengths(samples, 1) : free);
  }

  @Override
  public ChunkPlan chunks() {
    return chunks;
  }

  @Override
  public Signature signature() {
    return ports.signature(longestInput);
  }

  @Override
  public ChunkSeparator newSeparator(Network net) {
    return new WaveformSeparator(ports, longestInput, net);
  }

  @Override
  public boolean needsAllStems() {
    return host.speakerScale() != null;
  }

  @Override
  public boolean hasFixedShapes() {
    return host.lengths() == null;
  }

  @Override
  public Optional<Family> withExternalStft(int fftSize) {
    return host.fftSize() == null
        ? Optional.of(new WaveformFamily(descriptor, tuning, host.withFftSize(fftSize)))
        : Optional.empty();
  }

  @Override
  public ChunkPostprocessor newPostprocessor() {
    WaveformConfig.SpeakerScale scale = host.speakerScale();
    return scale == null
        ? Family.super.newPostprocessor()
        : new SpeakerTracker(scale, ports.stems(), ports.channels(), chunks.hop());
  }

  private int chunkSamples(InferenceOptions tuning) {
    int own = host.chunkSamples();
    int most =
        host.lengths() == null ? own : Math.min(LONGEST_CHUNK * own, WaveformConfig.MOST_SAMPLES);
    int least = Math.min(own / 2, descriptor.sampleRate());
    int nearest = tuning.segmentSteps(descriptor, 1, own, least, most);
    Double segmentS = tuning.segmentS();
    // Demucs rounds down.
    return segmentS == null
        ? nearest
        : Math.max(least, Math.min(nearest, (int) (segmentS * descriptor.sampleRate())));
  }

  private void requireFit(double overlap) {
    if (descriptor.channels() > 1 && (host.inputRank() == 2 || host.outputRank() == 3)) {
      throw new UsageException(
          "The descriptor %s has 2 channels, so its input_rank must be 3 and its output_rank 4."
              .formatted(descriptor.name()));
    }
    if (needsAllStems() && ports.stems() > MOST_SPEAKERS) {
      throw new UsageException(
          "The descriptor %s has %d speakers, but at most %d can be kept in order."
              .formatted(descriptor.name(), ports.stems(), MOST_SPEAKERS));
    }
    if (needsAllStems() && overlap < LEAST_SPEAKER_OVERLAP) {
      throw new UsageException(
          "The overlap is %s, but %s needs an --overlap from %s to 0.9 to keep speakers in order."
              .formatted(overlap, descriptor.name(), LEAST_SPEAKER_OVERLAP));
    }
  }
}
