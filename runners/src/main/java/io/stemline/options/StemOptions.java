package io.stemline.options;

import io.stemline.audio.codec.Encoding;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Storage;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.engine.Separation;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.engine.StemSelection;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.Models;
import io.stemline.separation.render.ClipMode;
import io.stemline.separation.render.TrackSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The options that decide what the stems are. Changing any of them redoes a track. */
public final class StemOptions {
  private static final int MOST_SHIFTS = 32;

  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @Option(
      names = {"-n", "--name", "--model"},
      paramLabel = "NAME|FILE.json",
      description =
          "A model of 'models list', NAME@REVISION or a descriptor. May repeat. Default: "
              + Models.DEFAULT
              + ".")
  List<String> models = new ArrayList<>();

  @Option(
      names = "--stems",
      split = ",",
      paramLabel = "STEM",
      description = "Write only these stems.")
  List<String> stems = new ArrayList<>();

  @Option(
      names = "--two-stems",
      paramLabel = "STEM",
      description = "Write STEM, and the sum of the others as no_STEM.")
  @Nullable String twoStems;

  @Option(
      names = "--mix",
      paramLabel = "NAME=EXPR",
      description = "Also write a sum or difference, such as karaoke=mixture-vocals. May repeat.")
  List<String> mixes = new ArrayList<>();

  @Option(
      names = "--remux",
      paramLabel = "STEM",
      description = "Also write a copy of each video with this stem or mix as its sound.")
  @Nullable String remux;

  @Option(
      names = "--audio-stream",
      paramLabel = "N",
      description = "Which of an input's audio streams, from 0. Default: the one a player picks.")
  @Nullable Integer audioStream;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "wav (default), flac, mp3, opus or m4a.")
  Encoding.@Nullable Format format;

  @Option(names = "--flac", description = "The same as --format flac.")
  boolean flac;

  @Option(names = "--mp3", description = "The same as --format mp3.")
  boolean mp3;

  @Option(names = "--int24", description = "24-bit WAV or FLAC, not 16-bit.")
  boolean int24;

  @Option(names = "--float32", description = "32-bit float WAV, not 16-bit.")
  boolean float32;

  @Option(
      names = {"--mp3-bitrate", "--bitrate"},
      paramLabel = "KBPS",
      description = "The bitrate of a lossy format, such as 192 or 192k.")
  @Nullable String bitrate;

  @Option(
      names = "--mp3-preset",
      paramLabel = "2..7",
      description = "The MP3 encoder's effort: 2 is best (default), 7 is fastest.")
  @Nullable Integer mp3Preset;

  @Option(
      names = "--sample-rate",
      paramLabel = "HZ",
      description = "The stems' rate. Default: the input's.")
  @Nullable Integer sampleRate;

  @Option(
      names = "--clip-mode",
      paramLabel = "MODE",
      description = "rescale (default): one gain for all of a track's stems; clamp; or none.")
  ClipMode clipMode = ClipMode.RESCALE;

  @Option(
      names = "--segment",
      paramLabel = "SECONDS",
      description = "The length of a chunk. Default: the model's.")
  @Nullable Double segmentS;

  @Option(
      names = "--overlap",
      paramLabel = "SHARE",
      description = "The share of a chunk that the next repeats. Default: the model's.")
  @Nullable Double overlap;

  @Option(
      names = "--shifts",
      paramLabel = "N",
      description = "Average N passes with shifted chunks, for N times the work. Default: 1.")
  int shifts = 1;

  @Option(
      names = "--wiener",
      paramLabel = "N",
      description = "Iterations of Wiener filtering, for a magnitude model. Default: the model's.")
  @Nullable Integer wiener;

  @Option(
      names = "--denoise",
      description = "For MDX-Net: cancel the net's own noise, for twice the work.")
  @Nullable Boolean denoise;

  @Option(
      names = "--no-exact-sum",
      description = "Write every stem as the net made it, though they then do not add up.")
  boolean noExactSum;

  /** These options, and for those that were not given, an earlier run's {@link #arguments}. */
  public StemOptions overriding(List<String> earlier) {
    return earlier.isEmpty()
        ? this
        : ArgumentPreprocessor.parse(
            new StemOptions(), ArgumentPreprocessor.merge(earlier, arguments()));
  }

  /** Those of these options that were given, as words that mean the same in any folder. */
  public List<String> arguments() {
    List<String> words = new ArrayList<>();
    for (CommandLine.Model.OptionSpec option : spec.options()) {
      String name = option.names()[option.names().length - 1];
      for (String value : option.originalStringValues()) {
        boolean isPath = name.equals("--model") && value.endsWith(".json");
        words.add(name + "=" + (isPath ? OptionValidation.location(name, value) : value));
      }
    }
    return words;
  }

  public boolean hasModel() {
    return !models.isEmpty();
  }

  /** The settings for each model, checked against it. */
  public List<TrackSettings> settings(
      Storage storage, @Nullable Integer threads, DeviceOptions device) {
    return (models.isEmpty() ? List.of(Models.DEFAULT) : models)
        .stream()
            .distinct()
            .map(name -> settings(Models.find(name, storage), threads, device))
            .toList();
  }

  private TrackSettings settings(Model found, @Nullable Integer threads, DeviceOptions device) {
    OptionValidation.require("--shifts", shifts, 0, MOST_SHIFTS);
    OptionValidation.require("--wiener", wiener, 0, 10);
    OptionValidation.require("--sample-rate", sampleRate, 8000, 384_000);
    OptionValidation.require("--audio-stream", audioStream, 0, 999);
    StemPlan plan =
        new StemSelection(stems, twoStems, mixes, remux, !noExactSum).planFor(found.descriptor());
    Encoding encoding = encoding();
    if (sampleRate != null && encoding.sampleRateFor(sampleRate) != sampleRate) {
      throw new UsageException(
          "--sample-rate is %d, which %s cannot hold. The nearest that it can is %d."
              .formatted(sampleRate, encoding.extension(), encoding.sampleRateFor(sampleRate)));
    }
    return new TrackSettings(
        new EngineSpec(
            found,
            plan.needed(found.descriptor().stems()),
            new InferenceOptions(segmentS, overlap, wiener, denoise),
            threads,
            device.device(),
            device.batchSize()),
        new Separation(plan, Math.max(1, shifts)),
        encoding,
        clipMode,
        sampleRate,
        audioStream,
        remux);
  }

  private Encoding encoding() {
    List<Encoding.Format> formats =
        Stream.of(format, flac ? Encoding.Format.FLAC : null, mp3 ? Encoding.Format.MP3 : null)
            .filter(Objects::nonNull)
            .distinct()
            .toList();
    if (formats.size() > 1) {
      throw new UsageException("Choose one of --format, --flac and --mp3.");
    }
    if (int24 && float32) {
      throw new UsageException("Choose one of --int24 and --float32.");
    }
    if (bitrate != null && !bitrate.matches("\\d{1,7}[kK]?")) {
      throw new UsageException("--bitrate is " + bitrate + ", but must be kbit/s, such as 192.");
    }
    Encoding.Depth wide = int24 ? Encoding.Depth.INT24 : null;
    return Encoding.of(
        formats.isEmpty() ? Encoding.Format.WAV : formats.get(0),
        float32 ? Encoding.Depth.FLOAT32 : wide,
        bitrate == null ? null : Integer.valueOf(bitrate.replaceFirst("[kK]", "")),
        mp3Preset);
  }
}
