package io.stemline.job;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.dsp.LevelMeter;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.audio.recording.DecodedAudioCache;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.Spool;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.Marker;
import io.stemline.job.output.ReferenceContent;
import io.stemline.scoring.ReferencePlan;
import io.stemline.scoring.Scorer;
import io.stemline.scoring.mix.TrackMixes;
import io.stemline.separation.render.RenderedTrack;
import io.stemline.separation.render.StemFileLayout;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Scores one track's stems against its references, and returns the marker with the scores. */
record TrackScoring(
    ModelRun run,
    Task task,
    Storage storage,
    DecodedAudioCache audioCache,
    Runnable onBlock,
    DoubleConsumer onSeconds) {
  /** Whether the marker's scores were computed from the entry's references and stem mapping. */
  static boolean isCurrent(TrackOperation operation, CatalogEntry entry, Marker marker) {
    Marker.Scoring scoring = marker.scoring();
    if (scoring == null) {
      return false;
    }
    ReferenceContent references = scoring.references();
    return scoring.fingerprint().equals(plan(operation, entry, marker).fingerprint())
        && (references == null || ReferenceCheck.hasStamp(entry, references));
  }

  static ReferencePlan plan(TrackOperation operation, CatalogEntry entry, Marker marker) {
    return new ReferencePlan(entry, stemsOf(marker), modelStems(operation, marker));
  }

  private static List<String> stemsOf(Marker marker) {
    return marker.stems().stream().map(StemRow::stem).toList();
  }

  /** All stems that the model can produce. Another tool is assumed to have produced them all. */
  private static List<String> modelStems(TrackOperation operation, Marker marker) {
    List<String> all =
        operation
            .engine()
            .map(engine -> engine.model().descriptor().stems())
            .orElseGet(() -> stemsOf(marker));
    // A stem file merges some of the model's stems.
    return marker.stems().stream().anyMatch(stem -> stem.audioStream() != null)
        ? StemFileLayout.modelStems(all, stemsOf(marker))
        : all;
  }

  /** Measures and scores another tool's stems, and creates their marker. */
  Marker scoreEstimates(
      ScoreOperation estimates, TrackMixes mixes, MarkerFactory.ProcessingInfo effort)
      throws IOException {
    List<Recording> parts = mixes.entry().mixture(null);
    List<DecodedAudio> mixture = audioCache.ofSum(parts, task.entry().excerpt());
    Map<String, StoredFile> files = estimates.stemsOf(task.trackId(), storage);
    List<RenderedTrack.Stem> stems = new ArrayList<>();
    for (Map.Entry<String, StoredFile> file : files.entrySet()) {
      stems.add(measure(file.getKey(), file.getValue()));
    }
    RenderedTrack found =
        new RenderedTrack(
            mixture.get(0).sampleRate(),
            mixture.stream().mapToInt(DecodedAudio::sourceChannels).max().orElseThrow(),
            mixture.get(0).frames(),
            mixture.get(0).audioStartS(),
            1,
            stems,
            Map.of(),
            mixture.stream().flatMap(audio -> audio.warnings().stream()).distinct().toList(),
            null);
    Function<RenderedTrack.Stem, Location> stemLocation =
        stem -> Objects.requireNonNull(files.get(stem.name())).location();
    Marker marker =
        MarkerFactory.of(run, task, StagedTrack.of(found), stemLocation, Map.of(), effort);
    return score(marker, mixes, parts);
  }

  private RenderedTrack.Stem measure(String name, StoredFile file) throws IOException {
    Recording recording = Recording.of(file);
    DecodedAudio audio;
    try {
      audio = audioCache.of(recording, Excerpt.WHOLE);
    } catch (TrackException e) {
      throw recording.inputError(e);
    }
    LevelMeter levels = new LevelMeter(audio.sampleRate(), audio.channels());
    float[][] block = new float[audio.channels()][Spool.BLOCK_FRAMES];
    try (AudioStream samples = audio.replay(audio.sampleRate(), audio.channels(), onBlock)) {
      for (int count; (count = samples.read(block, 0, Spool.BLOCK_FRAMES)) > 0; ) {
        levels.add(block, count);
      }
    }
    String sha256;
    try {
      sha256 = Sha256.of(Channels.newInputStream(storage.open(file.location())));
    } catch (IOException e) {
      throw recording.inputError(e);
    }
    return new RenderedTrack.Stem(
        name,
        file.location().name(),
        file.bytes(),
        sha256,
        audio.sampleRate(),
        audio.frames(),
        levels,
        0);
  }

  /** Scores the marker's stems. */
  Marker score(Marker marker, TrackMixes mixes, List<Recording> mixture) throws IOException {
    Map<String, Recording> files = new LinkedHashMap<>();
    for (StemRow stem : marker.stems()) {
      files.put(
          stem.stem(),
          new Recording(
              marker.locate(stem, run.folderOf(task.trackId())), stem.audioStream(), null));
    }
    Scorer.Stems stems =
        new Scorer.Stems(files, marker.stems().get(0).gain(), modelStems(run.operation(), marker));
    // Hashing comes first, so that a reference that changes meanwhile is scored again next time.
    ReferenceContent references = hashReferences(marker);
    Scorer.Result result = Scorer.score(audioCache, mixes.entry(), mixture, stems, onBlock);
    String fingerprint =
        result.complete() ? plan(run.operation(), task.entry(), marker).fingerprint() : "";
    return marker
        .scored(
            result.scores(),
            new Marker.Scoring(
                    fingerprint,
                    run.runId(),
                    Stream.concat(mixes.warnings().stream(), result.warnings().stream()).toList(),
                    mixture,
                    result.worstPassageStartS())
                .withReferences(fingerprint, references))
        .withReferenceFiles(result.referenceFiles());
  }

  /** Returns null after a transient error. The next run then adds the hash. */
  private @Nullable ReferenceContent hashReferences(Marker marker) {
    try {
      return new ReferenceCheck(run, task.entry()).read(marker, storage, onSeconds);
    } catch (TrackException e) {
      return null;
    }
  }
}
