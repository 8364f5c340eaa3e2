package io.stemline.track;

import io.stemline.catalog.CatalogEntry;
import io.stemline.error.ErrorCode;
import io.stemline.error.Failure;
import io.stemline.output.KnownMarker;
import io.stemline.output.Marker;
import io.stemline.output.TrackFolder;
import io.stemline.storage.Location;
import io.stemline.table.Status;
import io.stemline.table.StemRow;
import io.stemline.table.TrackRow;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What became of one input: its row, and a row for each stem unless it failed.
 *
 * @param known the track's marker, if the output keeps an index of them
 */
public record TrackResult(TrackRow track, List<StemRow> stems, @Nullable KnownMarker known) {
  /** The rows of a finished track: {@code ok} if this run made it, and else {@code skipped}. */
  public static TrackResult done(
      RunSpec run, String trackId, CatalogEntry entry, TrackFolder folder) {
    Marker marker = Objects.requireNonNull(folder.marker());
    TrackRow made = marker.track();
    TrackRow track =
        new TrackRow(
            run.runId(),
            trackId,
            run.model().id(),
            run.model().sha256(),
            run.settingsSha256(),
            entry.inputUri(),
            entry.manifestUri(),
            entry.manifestLine(),
            made.runId().equals(run.runId()) ? Status.OK : Status.SKIPPED,
            null,
            null,
            null,
            Stream.concat(entry.warnings().stream(), made.warnings().stream()).toList(),
            made.attempts(),
            made.sampleRate(),
            made.channels(),
            made.frames(),
            made.durationS(),
            made.wallTimeS(),
            made.rtf(),
            made.decodeS(),
            made.inferS(),
            made.encodeS(),
            made.device(),
            made.host(),
            made.worker(),
            made.finishedAt(),
            entry.labels());
    String version = TrackFolder.markerIn(folder.files()).orElseThrow().version();
    return new TrackResult(
        track,
        marker.stems().stream()
            .map(stem -> restated(stem, run.runId(), folder.location()))
            .toList(),
        run.whole().index().isWorthwhile()
            ? new KnownMarker(entry.id(), trackId, version, marker)
            : null);
  }

  /** The row of an input that failed; {@code worker} is null if it never reached one. */
  public static TrackResult failed(
      RunSpec run,
      String trackId,
      CatalogEntry entry,
      Failure failure,
      int attempts,
      @Nullable Worker worker) {
    String input =
        entry.inputUri().isEmpty() ? String.valueOf(entry.manifestUri()) : entry.inputUri();
    // A bad row's cause names its line already.
    if (entry.manifestUri() != null && failure.code() != ErrorCode.BAD_MANIFEST_ROW) {
      input += " (%s line %d)".formatted(entry.manifestUri(), entry.manifestLine());
    }
    return new TrackResult(
        new TrackRow(
            run.runId(),
            trackId,
            run.model().id(),
            run.model().sha256(),
            run.settingsSha256(),
            entry.inputUri(),
            entry.manifestUri(),
            entry.manifestLine(),
            Status.FAILED,
            failure.code(),
            failure.message(input),
            failure.code().retryable(),
            entry.warnings(),
            attempts,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            worker == null ? null : worker.host(),
            worker == null ? null : worker.subtask(),
            nowMicros(),
            entry.labels()),
        List.of(),
        null);
  }

  static long nowMicros() {
    return ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
  }

  /** The output folder may have moved since the marker was written. */
  private static StemRow restated(StemRow stem, String runId, Location folder) {
    return new StemRow(
        runId,
        stem.trackId(),
        stem.modelId(),
        stem.stem(),
        folder.resolve(new Location(stem.uri()).name()).uri(),
        stem.bytes(),
        stem.sha256(),
        stem.frames(),
        stem.durationS(),
        stem.rtf(),
        stem.peak(),
        stem.rmsDb(),
        stem.lufs(),
        stem.gain(),
        stem.clippedSamples(),
        stem.energyShare(),
        stem.activeShare());
  }
}
