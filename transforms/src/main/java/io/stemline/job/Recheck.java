package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.Marker;
import java.io.IOException;
import java.util.Optional;
import java.util.function.DoubleConsumer;

/**
 * A doubt about a finished track that only its input or its stems can settle. The planner reads no
 * audio, so a worker runs the check, and then keeps or upgrades the marker or removes the result.
 */
interface Recheck {
  /** The check that a marker needs before it counts as done, if any. This reads nothing. */
  static Optional<Recheck> due(ModelRun run, CatalogEntry entry, Marker marker) {
    return ReferenceCheck.after(dueForInput(run, entry, marker), run, entry, marker);
  }

  private static Optional<Recheck> dueForInput(ModelRun run, CatalogEntry entry, Marker marker) {
    return ReaderRecheck.due(run.operation(), entry, marker)
        .map(reader -> ScoringRecheck.after(reader, run.operation(), entry, marker))
        .map(check -> marker.readerRevision() == 0 ? withSources(check, run, entry) : check)
        // A marker without a hash gets one with any check, even one that has nothing else to do.
        .or(
            () ->
                marker.content() == null
                    ? Optional.of((storage, onSeconds) -> Optional.of(marker))
                    : Optional.empty());
  }

  /** Extends a check by the operation's own doubts about the sources that 0.1.0 used. */
  private static Recheck withSources(Recheck check, ModelRun run, CatalogEntry entry) {
    return (storage, onSeconds) ->
        run.operation().acceptsEarlierResult(entry, storage, onSeconds)
            ? check.confirm(storage, onSeconds)
            : Optional.empty();
  }

  /**
   * Returns a marker for the same files for which this check is no longer due, or empty if the
   * result is wrong.
   *
   * @param onSeconds receives the seconds decoded of each file, which extend the timeout
   * @throws IOException if the check could not be made, which leaves the result as it is
   */
  Optional<Marker> confirm(Storage storage, DoubleConsumer onSeconds) throws IOException;
}
