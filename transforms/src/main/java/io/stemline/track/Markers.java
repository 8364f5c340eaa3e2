package io.stemline.track;

import io.stemline.catalog.CatalogEntry;
import io.stemline.dsp.LevelMeter;
import io.stemline.output.Marker;
import io.stemline.render.Rendition;
import io.stemline.table.Status;
import io.stemline.table.StemRow;
import io.stemline.table.TrackRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Describes a rendition as the marker that will vouch for it. */
final class Markers {
  private Markers() {}

  /** How the work on a track went. */
  record Effort(Worker worker, String device, int attempts, double wallTimeS) {}

  static Marker of(RunSpec run, Task task, Rendition made, Map<String, Long> sizes, Effort effort) {
    CatalogEntry entry = task.entry();
    double durationS = (double) made.frames() / made.sampleRate();
    double rtf = effort.wallTimeS() / durationS;
    TrackRow track =
        new TrackRow(
            run.runId(),
            task.trackId(),
            run.model().id(),
            run.model().sha256(),
            run.settingsSha256(),
            entry.inputUri(),
            entry.manifestUri(),
            entry.manifestLine(),
            Status.OK,
            null,
            null,
            null,
            made.warnings(),
            effort.attempts(),
            made.sampleRate(),
            made.channels(),
            made.frames(),
            durationS,
            effort.wallTimeS(),
            rtf,
            made.decodeS(),
            made.inferS(),
            made.encodeS(),
            effort.device(),
            effort.worker().host(),
            effort.worker().subtask(),
            TrackResult.nowMicros(),
            entry.labels());
    double energy = made.stems().stream().mapToDouble(stem -> stem.levels().energy()).sum();
    List<StemRow> rows = new ArrayList<>();
    for (Rendition.Stem stem : made.stems()) {
      String name = String.valueOf(stem.file().getFileName());
      LevelMeter levels = stem.levels();
      rows.add(
          new StemRow(
              run.runId(),
              task.trackId(),
              run.model().id(),
              stem.name(),
              run.folderOf(task.trackId()).resolve(name).uri(),
              Objects.requireNonNull(sizes.get(name)),
              stem.sha256(),
              made.stemFrames(),
              (double) made.stemFrames() / made.stemRate(),
              rtf,
              levels.peak(),
              levels.rmsDb(),
              levels.lufs(),
              made.gain(),
              stem.clippedSamples(),
              energy > 0 ? levels.energy() / energy : null,
              levels.activeShare()));
    }
    return new Marker(
        Marker.FORMAT_VERSION,
        entry.inputUri(),
        entry.excerpt(),
        run.fingerprintOf(task.input()),
        track,
        rows,
        sizes);
  }
}
