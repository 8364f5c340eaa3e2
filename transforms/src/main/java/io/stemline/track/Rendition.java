package io.stemline.track;

import io.stemline.catalog.CatalogEntry;
import io.stemline.dsp.LevelMeter;
import io.stemline.output.Marker;
import io.stemline.table.Status;
import io.stemline.table.StemRow;
import io.stemline.table.TrackRow;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A track's finished files in scratch space, and what was learnt in making them.
 *
 * @param sampleRate the input's, as are {@code channels} and {@code frames}
 * @param stemFrames the frames of each stem, at {@code stemRate}
 */
record Rendition(
    int sampleRate,
    int channels,
    long frames,
    int stemRate,
    long stemFrames,
    float gain,
    List<Stem> stems,
    List<String> warnings,
    double decodeS,
    double inferS,
    double encodeS) {

  record Stem(
      String name, Path file, long bytes, String sha256, LevelMeter levels, long clippedSamples) {}

  /** The files to commit, by the names that they will have. */
  Map<String, Path> files() {
    Map<String, Path> files = new LinkedHashMap<>();
    stems.forEach(stem -> files.put(String.valueOf(stem.file().getFileName()), stem.file()));
    return files;
  }

  /** The marker that says that these files are the task's result. */
  Marker marker(RunSpec run, Task task, Worker worker, String device, int attempts, double wallS) {
    CatalogEntry entry = task.entry();
    double durationS = (double) frames / sampleRate;
    double rtf = wallS / durationS;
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
            warnings,
            attempts,
            sampleRate,
            channels,
            frames,
            durationS,
            wallS,
            rtf,
            decodeS,
            inferS,
            encodeS,
            device,
            worker.host(),
            worker.subtask(),
            TrackResult.nowMicros(),
            entry.labels());
    double energy = stems.stream().mapToDouble(stem -> stem.levels().energy()).sum();
    List<StemRow> rows = new ArrayList<>();
    Map<String, Long> sizes = new TreeMap<>();
    for (Stem stem : stems) {
      String name = String.valueOf(stem.file().getFileName());
      LevelMeter levels = stem.levels();
      sizes.put(name, stem.bytes());
      rows.add(
          new StemRow(
              run.runId(),
              task.trackId(),
              run.model().id(),
              stem.name(),
              run.folderOf(task.trackId()).resolve(name).uri(),
              stem.bytes(),
              stem.sha256(),
              stemFrames,
              (double) stemFrames / stemRate,
              rtf,
              levels.peak(),
              levels.rmsDb(),
              levels.lufs(),
              gain,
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
