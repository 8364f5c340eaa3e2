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

/** Networks whose input and output are waveforms. Chunks are cut and weighted as in Demucs. */
public final class WaveformFamily implements Family {
  /** The longest chunk, as a multiple of the default, for a graph with a dynamic length. */
  private static final int MAX_CHUNK_FACTOR = 4;

  /** A smaller overlap is too short to match the speakers of two chunks. */
  private static final double MIN_SPEAKER_OVERLAP = 0.1;

  /** Limited because every permutation of the speakers is tried. */
  private static final int MAX_SPEAKERS = 8;

  private final ModelDescriptor descriptor;
  private final InferenceOptions options;
  private final WaveformConfig config;
  private final WaveformPorts ports;
  private final ChunkPlan chunks;
  private final int longestInput;

  public WaveformFamily(ModelDescriptor descriptor, InferenceOptions options) {
    this(descriptor, options, Models.familyConfig(descriptor, WaveformConfig.class));
  }

  private WaveformFamily(
      ModelDescriptor descriptor, InferenceOptions options, WaveformConfig config) {
    options.rejectWiener(descriptor);
    options.rejectDenoise(descriptor);
    this.descriptor = descriptor;
    this.options = options;
    this.config = config;
    this.ports = new WaveformPorts(config, descriptor.channels(), descriptor.netStems().size());
    double overlap = Objects.requireNonNullElse(options.overlap(), config.overlap());
    validate(overlap);
    int samples = chunkSamples();
    int hop = Math.max(1, (int) ((1 - overlap) * samples));
    AllowedLengths lengths = config.lengths();
    this.longestInput = lengths == null ? config.chunkSamples() : lengths.roundUp(samples);
    this.chunks =
        ChunkPlan.of(samples, hop, 0, config.window(), OverlapAdd.PLAIN, Padding.ZERO)
            .centred(lengths == null ? new AllowedLengths(samples, 1) : lengths);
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
  public ChunkSeparator newSeparator(Network network) {
    return new WaveformSeparator(ports, longestInput, network);
  }

  @Override
  public boolean needsAllStems() {
    return config.speakerScale() != null;
  }

  @Override
  public boolean hasFixedShapes() {
    return config.lengths() == null;
  }

  @Override
  public Optional<Family> withExternalStft(int fftSize) {
    return config.fftSize() == null
        ? Optional.of(new WaveformFamily(descriptor, options, config.withFftSize(fftSize)))
        : Optional.empty();
  }

  @Override
  public ChunkPostprocessor newPostprocessor() {
    WaveformConfig.SpeakerScale scale = config.speakerScale();
    return scale == null
        ? Family.super.newPostprocessor()
        : new SpeakerTracker(scale, ports.stems(), ports.channels(), chunks.hop());
  }

  private int chunkSamples() {
    int standard = config.chunkSamples();
    int max =
        config.lengths() == null
            ? standard
            : Math.min(MAX_CHUNK_FACTOR * standard, WaveformConfig.MAX_SAMPLES);
    int min = Math.min(standard / 2, descriptor.sampleRate());
    int nearest = options.segmentSteps(descriptor, 1, standard, min, max);
    Double segmentS = options.segmentS();
    // Demucs rounds down.
    return segmentS == null
        ? nearest
        : Math.max(min, Math.min(nearest, (int) (segmentS * descriptor.sampleRate())));
  }

  private void validate(double overlap) {
    if (descriptor.channels() > 1 && (config.inputRank() == 2 || config.outputRank() == 3)) {
      throw new UsageException(
          "The descriptor %s has 2 channels, so its input_rank must be 3 and its output_rank 4."
              .formatted(descriptor.name()));
    }
    if (needsAllStems() && ports.stems() > MAX_SPEAKERS) {
      throw new UsageException(
          "The descriptor %s has %d speakers, but at most %d can be kept in order."
              .formatted(descriptor.name(), ports.stems(), MAX_SPEAKERS));
    }
    if (needsAllStems() && overlap < MIN_SPEAKER_OVERLAP) {
      throw new UsageException(
          "The overlap is %s, but %s needs an --overlap from %s to 0.9 to keep speakers in order."
              .formatted(overlap, descriptor.name(), MIN_SPEAKER_OVERLAP));
    }
  }
}
