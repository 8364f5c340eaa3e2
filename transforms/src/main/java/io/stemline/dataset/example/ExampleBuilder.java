package io.stemline.dataset.example;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.dsp.Mixer;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.parquet.ExampleRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.augment.AudioAugmenter;
import io.stemline.dataset.augment.AugmentationLog;
import io.stemline.dataset.augment.SpecAugment;
import io.stemline.dataset.feature.FeatureExtractor;
import io.stemline.dataset.feature.Spectrogram;
import io.stemline.dataset.recipe.Augment;
import io.stemline.dataset.recipe.Features;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.segment.ExampleAudio;
import io.stemline.dataset.segment.Loudness;
import io.stemline.dataset.segment.MemberSink;
import io.stemline.dataset.segment.SegmentIndex;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.jspecify.annotations.Nullable;

/** Makes examples' members from their packs. Not thread-safe. */
public final class ExampleBuilder {
  private static final int FORMAT_VERSION = 1;

  /** The member {@code json}. It names no location, so that it is the same wherever it is made. */
  private record Description(
      int formatVersion,
      String key,
      Split split,
      String trackId,
      @Nullable String madeBy,
      double offsetS,
      int sampleRate,
      long frames,
      List<String> stems,
      float gain,
      Loudness levels,
      List<Map<String, Object>> augmentations) {}

  private record Made(float gain, Loudness levels) {}

  private final Recipe recipe;
  private final Storage storage;
  private final Path scratch;
  private final int rate;
  private final int channels;
  private final @Nullable FeatureExtractor analyser;

  public ExampleBuilder(Recipe recipe, Storage storage, Path scratch) {
    this.recipe = recipe;
    this.storage = storage;
    this.scratch = scratch;
    this.rate = recipe.audio().sampleRate();
    this.channels = recipe.audio().channels();
    Features features = recipe.features();
    this.analyser =
        features == null ? null : new FeatureExtractor(features, rate, recipe.segmentFrames());
  }

  /** Hands over an example's members, and returns its row. {@code shard} is where they go. */
  public ExampleRow build(RemixPlan blend, String shard, MemberSink members) throws IOException {
    Example example = blend.example();
    AugmentationLog changes = new AugmentationLog(recipe.random("changes", example.key()));
    Made made = recipe.isUnaugmented() ? copy(example, members) : render(blend, changes, members);
    Loudness levels = made.levels().times(made.gain());
    SegmentIndex.Segment cut = example.cut();
    Description description =
        new Description(
            FORMAT_VERSION,
            example.key(),
            example.split(),
            example.trackId(),
            example.madeBy(),
            cut.offsetS(),
            rate,
            cut.frames(),
            example.stems(),
            made.gain(),
            levels,
            changes.applied());
    members.add("json", ByteBuffer.wrap(Json.line(description).getBytes(StandardCharsets.UTF_8)));
    return new ExampleRow(
        example.key(),
        example.split().label(),
        shard,
        example.trackId(),
        example.source(),
        example.madeBy(),
        cut.offsetS(),
        (double) cut.frames() / rate,
        made.gain(),
        levels.peak(),
        levels.lufs(),
        levels.rmsDb(),
        levels.activeShare(),
        Json.line(changes.applied()));
  }

  private Made copy(Example example, MemberSink members) throws IOException {
    try (SeekableByteChannel pack = storage.open(example.pack())) {
      for (SegmentIndex.Member piece : example.cut().pieces()) {
        members.add(audioName(piece.name()), pack.position(piece.start()), piece.bytes());
      }
    }
    return new Made(example.cut().gain(), example.cut().levels());
  }

  private Made render(RemixPlan blend, AugmentationLog changes, MemberSink members)
      throws IOException {
    Example example = blend.example();
    List<float[]> rows = new ArrayList<>();
    for (String stem : example.stems()) {
      Example from = blend.lenders().getOrDefault(stem, example);
      if (!from.equals(example)) {
        changes.record("remix", lent(stem, from));
      }
      rows.addAll(List.of(stem(from, stem)));
    }
    float[][] samples = rows.toArray(float[][]::new);
    int frames = recipe.segmentFrames();
    Augment augment = recipe.augment();
    if (augment != null && example.split() == Split.TRAIN) {
      samples = new AudioAugmenter(augment, example.stems(), rate, changes).apply(samples, frames);
    }
    ExampleAudio clip = ExampleAudio.of(example.stems(), rate, frames, samples);
    Loudness levels = clip.measure();
    float gain = clip.gain(levels, recipe.loudnessLufs());
    clip.encode(
        gain,
        recipe.audio().encoding(),
        true,
        scratch,
        (name, content, bytes) -> members.add(audioName(name), content, bytes));
    if (analyser != null) {
      for (Map.Entry<String, Spectrogram> grid :
          grids(analyser, blend, samples, gain, changes).entrySet()) {
        members.add(grid.getKey() + ".npy", ByteBuffer.wrap(grid.getValue().toNpy()));
      }
    }
    return new Made(gain, levels);
  }

  private Map<String, Spectrogram> grids(
      FeatureExtractor analyser,
      RemixPlan blend,
      float[][] samples,
      float gain,
      AugmentationLog changes)
      throws IOException {
    Features features = Objects.requireNonNull(recipe.features());
    List<String> stems = blend.example().stems();
    Map<String, Spectrogram> grids = new LinkedHashMap<>();
    Spectrogram own = analyser.of(sum(samples, gain));
    grids.put(StemNames.MIXTURE, own);
    for (int s = 0; features.stemsToo() && s < stems.size(); s++) {
      grids.put(
          stems.get(s),
          analyser.of(sum(Arrays.copyOfRange(samples, s * channels, (s + 1) * channels), gain)));
    }
    if (features.augment() != null && blend.example().split() == Split.TRAIN) {
      Example lender = blend.lenders().get(StemNames.MIXTURE);
      Spectrogram other = lender == null ? own : analyser.of(mixture(lender));
      Supplier<Spectrogram> borrowed =
          () -> {
            changes.record(
                "cutcat",
                lent(StemNames.MIXTURE, Objects.requireNonNullElse(lender, blend.example())));
            return other;
          };
      new SpecAugment(features.augment(), changes).apply(grids, borrowed);
    }
    return grids;
  }

  private float[][] mixture(Example example) throws IOException {
    List<float[]> rows = new ArrayList<>();
    for (String stem : example.stems()) {
      rows.addAll(List.of(stem(example, stem)));
    }
    float[][] samples = rows.toArray(float[][]::new);
    ExampleAudio clip = ExampleAudio.of(example.stems(), rate, recipe.segmentFrames(), samples);
    return sum(samples, clip.gain(example.cut().levels(), recipe.loudnessLufs()));
  }

  private float[][] sum(float[][] signals, float gain) throws IOException {
    float[] gains = new float[signals.length / channels];
    Arrays.fill(gains, gain);
    float[][] sum = new float[channels][recipe.segmentFrames()];
    Mixer.signals(List.of(new ArrayStream(signals)), channels, new float[][] {gains})
        .read(sum, 0, sum[0].length);
    return sum;
  }

  /** At the level that it has in its track. */
  private float[][] stem(Example example, String name) throws IOException {
    SegmentIndex.Member piece = example.cut().pieces().get(example.stems().indexOf(name));
    byte[] flac;
    try (SeekableByteChannel pack = storage.open(example.pack())) {
      flac = Channels.newInputStream(pack.position(piece.start())).readNBytes((int) piece.bytes());
    }
    float[][] samples = new float[channels][recipe.storedFrames()];
    try (AudioDecoder decoder =
        AudioDecoder.open(new SeekableInMemoryByteChannel(flac), "cut.flac", null, Excerpt.WHOLE)) {
      if (decoder.read(samples, 0, samples[0].length) < samples[0].length) {
        throw new EOFException(example.pack() + " is damaged");
      }
    }
    Arrays.stream(samples)
        .forEach(channel -> Levels.scale(channel, channel.length, 1 / example.cut().gain()));
    return samples;
  }

  private static Map<String, Object> lent(String stem, Example from) {
    Map<String, Object> details =
        new HashMap<>(
            Map.of("stem", stem, "track_id", from.trackId(), "offset_s", from.cut().offsetS()));
    Optional.ofNullable(from.madeBy()).ifPresent(model -> details.put("made_by", model));
    return details;
  }

  private String audioName(String signal) {
    return signal + "." + recipe.audio().encoding().extension();
  }
}
