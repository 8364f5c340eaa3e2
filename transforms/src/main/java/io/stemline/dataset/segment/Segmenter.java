package io.stemline.dataset.segment;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.codec.Resampler;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.Chunker;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.dsp.OverlapAdd;
import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Window;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.RecordingSum;
import io.stemline.audio.recording.Spool;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.source.HashingStream;
import io.stemline.dataset.source.Submix;
import io.stemline.dataset.source.TrackSources;
import io.stemline.job.StagedTrack;
import io.stemline.separation.render.Renderer;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Takes one track to its pack. Under a plain recipe that holds the examples' final files. Otherwise
 * it holds stems of 24 bits, from which each example is made once its split is known.
 */
public final class Segmenter {
  private static final Encoding FINE =
      Encoding.of(Encoding.Format.FLAC, Encoding.Depth.INT24, null, null);
  private static final Set<String> EXACT =
      Set.of("wav", "wave", "w64", "rf64", "aif", "aiff", "flac");

  private final Recipe recipe;
  private final CatalogEntry entry;
  private final Path scratch;
  private final Renderer.Listener listener;
  private final List<SegmentIndex.Segment> cuts = new ArrayList<>();
  private final Map<String, Long> dropped = new TreeMap<>();

  public Segmenter(Recipe recipe, CatalogEntry entry, Path scratch, Renderer.Listener listener) {
    this.recipe = recipe;
    this.entry = entry;
    this.scratch = scratch;
    this.listener = listener;
  }

  /** All of a recipe that a pack depends on. */
  public static Map<String, Object> describe(Recipe recipe) {
    ObjectNode tree = Json.MAPPER.valueToTree(recipe);
    tree.remove(List.of("seed", "splits", "augment", "features", "output"));
    if (!recipe.isUnaugmented()) {
      tree.put("cut_frames", recipe.storedFrames());
    }
    return Json.MAPPER.convertValue(tree, new TypeReference<TreeMap<String, Object>>() {});
  }

  /**
   * Leaves the pack and its description in scratch space.
   *
   * @throws IOException a {@link TrackException} for a fault of the track; any other is the scratch
   *     folder's
   */
  public StagedTrack segment(Storage storage, String id) throws IOException {
    TrackSources sources = TrackSources.of(entry, storage);
    Submix submix = new Submix(recipe, sources);
    Path packFile = scratch.resolve(SegmentIndex.PACK_NAME);
    try (RecordingSum input =
            RecordingSum.open(
                storage,
                submix.recordings(),
                entry.excerpt(),
                submix.gains(sources.mixture() != null));
        FileChannel pack =
            FileChannel.open(
                packFile,
                StandardOpenOption.CREATE,
                StandardOpenOption.TRUNCATE_EXISTING,
                StandardOpenOption.WRITE)) {
      HashingStream hashed = new HashingStream(input, input.signalChannels());
      try (AudioStream stems = conformed(hashed, input)) {
        double hintS = input.durationHintS().orElse(Double.POSITIVE_INFINITY);
        if (recipe.segments() == null) {
          cutWhole(submix.stems(), stems, pack, hintS);
        } else {
          cutSegments(submix.stems(), stems, pack, hintS);
        }
      }
      List<String> kin = new ArrayList<>(sources.kin());
      if (kin.isEmpty()) {
        lossyKin(submix.recordings(), storage).ifPresent(kin::add);
      }
      kin.add("audio " + hashed.hash());
      kin.add("file " + sources.origin());
      SegmentIndex all =
          new SegmentIndex(
              SegmentIndex.FORMAT_VERSION,
              id,
              kin,
              sources.madeBy(),
              sources.labels(),
              submix.stems(),
              cuts,
              dropped);
      Path description = Files.writeString(scratch.resolve(SegmentIndex.FILE_NAME), Json.line(all));
      return new StagedTrack(
          input.sampleRate(),
          input.sourceChannels(),
          hashed.frames(),
          Map.of(SegmentIndex.PACK_NAME, packFile, SegmentIndex.FILE_NAME, description),
          Stream.of(sources.warnings(), submix.warnings(), input.warnings(), emptiness())
              .flatMap(List::stream)
              .toList(),
          null);
    }
  }

  private List<String> emptiness() {
    return cuts.isEmpty()
        ? List.of(
            "it gives no example: all were dropped for " + String.join(" or ", dropped.keySet()))
        : List.of();
  }

  private AudioStream conformed(AudioStream stems, RecordingSum input) {
    int channels = recipe.audio().channels();
    int fewer = Math.min(channels, input.signalChannels());
    AudioStream narrow = Mixer.rechannel(stems, input.signalChannels(), fewer);
    return Mixer.rechannel(
        Resampler.of(narrow, input.sampleRate(), recipe.audio().sampleRate()), fewer, channels);
  }

  /** A lossy file's samples may differ between CPUs, which must not move it to another split. */
  private static Optional<String> lossyKin(List<Recording> recordings, Storage storage)
      throws TrackException {
    List<Location> files = recordings.stream().map(Recording::location).distinct().toList();
    if (files.stream().allMatch(file -> EXACT.contains(FileNames.extension(file.name())))) {
      return Optional.empty();
    }
    Set<String> hashes = new TreeSet<>();
    for (Location file : files) {
      try {
        hashes.add(Sha256.of(Channels.newInputStream(storage.open(file))));
      } catch (IOException e) {
        throw Recording.at(file).inputError(e);
      }
    }
    return Optional.of("files " + Sha256.of(hashes.toString()));
  }

  private void cutWhole(List<String> names, AudioStream stems, FileChannel pack, double hintS)
      throws IOException {
    try (Spool spool = new Spool(scratch.resolve("spool"), stems.channels())) {
      spool.fill(stems, () -> reached(spool.frames(), hintS));
      Supplier<AudioStream> replay = () -> spool.replay(0, stems.channels(), 1, listener::step);
      add(0, 0, new ExampleAudio(names, recipe.audio().sampleRate(), spool.frames(), replay), pack);
    }
  }

  private void cutSegments(List<String> names, AudioStream stems, FileChannel pack, double hintS)
      throws IOException {
    int length = recipe.segmentFrames();
    int hop = recipe.hopFrames();
    ChunkPlan plan =
        ChunkPlan.of(
            Math.max(recipe.storedFrames(), hop),
            hop,
            0,
            Window.RECTANGULAR,
            OverlapAdd.PLAIN,
            Padding.ZERO);
    Chunker chunker = new Chunker(stems, plan);
    boolean ended = false;
    int number = 0;
    for (Chunk chunk = chunker.next(); chunk != null; chunk = chunker.next(), number++) {
      long start = (long) number * hop;
      reached(start + chunk.to(), hintS);
      // A segment after the one that reaches the end would hold nothing new.
      if (ended || (number > 0 && chunk.to() + hop <= length)) {
        continue;
      }
      ended = chunk.to() < length;
      if (!ended || Objects.requireNonNull(recipe.segments()).padLast()) {
        add(
            number,
            start,
            ExampleAudio.of(names, recipe.audio().sampleRate(), length, chunk.samples()),
            pack);
      } else {
        dropped.merge("length", 1L, Long::sum);
      }
    }
  }

  private void reached(long frames, double hintS) {
    double seconds = (double) frames / recipe.audio().sampleRate();
    listener.step();
    listener.decoded(seconds, Math.min(1, seconds / hintS));
  }

  private void add(int number, long start, ExampleAudio clip, FileChannel pack) throws IOException {
    Loudness levels = clip.measure();
    Optional<String> fault = new SegmentFilter(recipe.filters()).fault(clip, levels);
    if (fault.isPresent()) {
      dropped.merge(fault.get(), 1L, Long::sum);
      return;
    }
    float gain;
    PackWriter end = new PackWriter(pack, new ArrayList<>());
    if (recipe.isUnaugmented()) {
      gain = clip.gain(levels, recipe.loudnessLufs());
      clip.encode(gain, recipe.audio().encoding(), true, scratch, end);
    } else {
      ExampleAudio longer =
          new ExampleAudio(clip.stems(), clip.rate(), recipe.storedFrames(), clip.samples());
      // A power of two, which loses none of a sample's bits.
      double peak = longer.frames() == clip.frames() ? levels.peak() : longer.measure().peak();
      gain = peak < 1 ? 1 : Math.scalb(0.5f, -Math.getExponent(peak));
      longer.encode(gain, FINE, false, scratch, end);
    }
    double offsetS = entry.excerpt().offsetS() + (double) start / clip.rate();
    cuts.add(new SegmentIndex.Segment(number, offsetS, clip.frames(), gain, levels, end.pieces()));
  }
}
