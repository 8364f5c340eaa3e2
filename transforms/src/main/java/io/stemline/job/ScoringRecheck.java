package io.stemline.job;

import io.stemline.audio.codec.Resampler;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.RecordingSum;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.ReadErrors;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.Marker;
import io.stemline.scoring.ReferencePlan;
import io.stemline.scoring.metrics.SixteenBitStream;
import io.stemline.scoring.mix.TrackMixes;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.DoubleConsumer;

/**
 * Finds the errors of release 0.1.0 that only the references' audio reveals: a mix that was taken
 * for a stem, a silent reference beside an unknown file, and unstable scores.
 *
 * @param sumInDoubt whether the stems were made from a sum that may have included a mix
 * @param scoresInDoubt whether the stored scores would otherwise be kept
 */
record ScoringRecheck(
    TrackOperation operation, CatalogEntry entry, boolean sumInDoubt, boolean scoresInDoubt) {

  /** Extends the reader's check, which is due for the same markers and records their upgrade. */
  static Recheck after(Recheck reader, TrackOperation operation, CatalogEntry entry, Marker old) {
    Marker.Scoring scoring = old.scoring();
    boolean sumInDoubt = entry.summed() && old.readerRevision() == 0;
    boolean scoresInDoubt =
        scoring != null
            && scoring.readerRevision() == 0
            && TrackScoring.isCurrent(operation, entry, old);
    if (!operation.scoresStems() || !(sumInDoubt || scoresInDoubt)) {
      return reader;
    }
    ScoringRecheck check = new ScoringRecheck(operation, entry, sumInDoubt, scoresInDoubt);
    return (storage, onSeconds) -> {
      Optional<Marker> confirmed = reader.confirm(storage, onSeconds);
      return confirmed.isEmpty() ? confirmed : check.confirm(confirmed.get(), storage, onSeconds);
    };
  }

  private Optional<Marker> confirm(Marker marker, Storage storage, DoubleConsumer onSeconds)
      throws IOException {
    TrackMixes mixes = TrackMixes.find(storage, entry, onSeconds);
    if (sumInDoubt && !mixes.entry().mixture(null).equals(entry.mixture(null))) {
      return Optional.empty();
    }
    if (!scoresInDoubt) {
      return Optional.of(marker);
    }
    ReferencePlan plan = TrackScoring.plan(operation, entry, marker);
    boolean right =
        mixes.isEmpty() && !mayLackSource(plan, marker) && isSixteenBit(plan, marker, storage);
    return Optional.of(
        right
            ? marker.withReferenceFiles(plan.filesByStem())
            : marker.withScoring(Objects.requireNonNull(marker.scoring()).rechecked(false)));
  }

  /** A silent reference has no median SDR. */
  private static boolean mayLackSource(ReferencePlan plan, Marker marker) {
    return !plan.uncertainSources().isEmpty()
        && marker.stems().stream()
            .anyMatch(stem -> stem.scores() != null && stem.scores().sdrMedian() == null);
  }

  /** BSS Eval now rounds references to 16 bits, which changes the scores of all other audio. */
  private boolean isSixteenBit(ReferencePlan plan, Marker marker, Storage storage)
      throws IOException {
    int rate = Objects.requireNonNull(marker.track().sampleRate());
    int channels = Math.min(2, Objects.requireNonNull(marker.track().channels()));
    for (Recording recording : plan.recordings()) {
      try (RecordingSum audio = RecordingSum.open(storage, List.of(recording), entry.excerpt());
          AudioStream resampled = Resampler.of(audio, audio.sampleRate(), rate)) {
        if (SixteenBitStream.changes(
            Mixer.convertChannels(resampled, audio.channels(), channels))) {
          return false;
        }
      } catch (TrackException e) {
        // A reference that is missing or invalid was not used for the stored scores either.
        if (ReadErrors.isTransient(e)) {
          throw recording.inputError(e);
        }
      }
    }
    return true;
  }
}
