package io.stemline.job;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.dsp.LevelMeter;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.audio.recording.DecodedAudioCache;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.Spool;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.Marker;
import io.stemline.scoring.Scorer;
import io.stemline.separation.render.RenderedTrack;
import io.stemline.separation.render.TrackSettings;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/** Gives one track's marker its scores. Another tool's stems get their marker on the way. */
record TrackScoring(
    ModelRun run, Task task, Storage storage, DecodedAudioCache takes, Runnable onBlock) {
  /** Scores the stems that a model has left in the track's folder. */
  Marker ofModel(TrackSettings settings, Marker marker) throws IOException {
    return scored(
        marker,
        task.entry().mixture(settings.audioStream()),
        settings.engine().model().descriptor().stems());
  }

  Marker ofEstimates(ScoreOperation estimates, MarkerFactory.Effort effort) throws IOException {
    List<Recording> parts = task.entry().mixture(null);
    List<DecodedAudio> mixture = takes.ofSum(parts, task.entry().excerpt());
    Map<String, StoredFile> files = estimates.stemsOf(task.trackId(), storage);
    List<RenderedTrack.Stem> stems = new ArrayList<>();
    for (Map.Entry<String, StoredFile> file : files.entrySet()) {
      stems.add(measured(file.getKey(), file.getValue()));
    }
    RenderedTrack found =
        new RenderedTrack(
            mixture.get(0).sampleRate(),
            mixture.stream().mapToInt(DecodedAudio::sourceChannels).max().orElseThrow(),
            mixture.get(0).frames(),
            1,
            stems,
            Map.of(),
            mixture.stream().flatMap(take -> take.warnings().stream()).distinct().toList(),
            null);
    Function<RenderedTrack.Stem, Location> place =
        stem -> Objects.requireNonNull(files.get(stem.name())).location();
    Marker marker = MarkerFactory.of(run, task, found, place, Map.of(), effort);
    return scored(marker, parts, List.copyOf(files.keySet()));
  }

  private RenderedTrack.Stem measured(String name, StoredFile file) throws IOException {
    Recording recording = Recording.of(file);
    DecodedAudio take;
    try {
      take = takes.of(recording, Excerpt.WHOLE);
    } catch (TrackException e) {
      throw recording.inputError(e);
    }
    LevelMeter levels = new LevelMeter(take.sampleRate(), take.channels());
    float[][] block = new float[take.channels()][Spool.BLOCK_FRAMES];
    try (AudioStream samples = take.replay(take.sampleRate(), take.channels(), onBlock)) {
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
        take.sampleRate(),
        take.frames(),
        levels,
        0);
  }

  private Marker scored(Marker marker, List<Recording> mixture, List<String> offered)
      throws IOException {
    Map<String, Recording> files = new LinkedHashMap<>();
    for (StemRow stem : marker.stems()) {
      files.put(stem.stem(), Recording.at(marker.locate(stem, run.folderOf(task.trackId()))));
    }
    Scorer.Stems stems = new Scorer.Stems(files, marker.stems().get(0).gain(), offered);
    Scorer.Result result = Scorer.score(takes, task.entry(), mixture, stems, onBlock);
    return marker.scored(
        result.scores(),
        new Marker.Scoring(
            result.complete() ? Scorer.fingerprint(task.entry()) : "",
            run.runId(),
            result.warnings(),
            mixture,
            result.hardestS()));
  }
}
