package io.stemline.job;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.audio.codec.DecoderChanges;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.RecordingSum;
import io.stemline.audio.recording.Spool;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.Marker;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds out whether a result from an earlier {@link Marker#READER_REVISION} rests on a file that
 * was misread. Each list holds only the recordings that are still in doubt.
 *
 * @param inputs the recordings that the result was made from
 * @param estimates another tool's stems, which were scored in place
 * @param references the recordings on which only the scores depend
 */
record ReaderRecheck(
    TrackOperation operation,
    Marker marker,
    List<Recording> inputs,
    List<Recording> estimates,
    List<Recording> references)
    implements Recheck {
  private static final Logger LOG = LoggerFactory.getLogger(ReaderRecheck.class);

  /** The errors that say that a file's content is unusable, and not that it is out of reach. */
  private static final Set<ErrorCode> REFUSALS =
      Set.of(
          ErrorCode.NOT_AUDIO,
          ErrorCode.CORRUPT_AUDIO,
          ErrorCode.EMPTY_AUDIO,
          ErrorCode.BAD_REFERENCE);

  /** Release 0.1.0 also gave this warning for a tag at the end of an undamaged file. */
  private static final String DAMAGED_END = "is damaged or cut short";

  static Optional<Recheck> due(TrackOperation operation, CatalogEntry entry, Marker marker) {
    List<Recording> inputs = List.of();
    List<Recording> estimates = List.of();
    List<Recording> references = List.of();
    if (marker.readerRevision() < Marker.READER_REVISION) {
      inputs = existing(operation.recordingsOf(entry));
      estimates =
          marker.stems().stream()
              .map(stem -> Recording.at(new Location(stem.uri())))
              .filter(stem -> !marker.files().containsKey(stem.location().name()))
              .toList();
    }
    Marker.Scoring scoring = marker.scoring();
    if (scoring != null
        && scoring.readerRevision() < Marker.READER_REVISION
        && TrackScoring.isCurrent(operation, entry, marker)) {
      references = existing(entry.references().values());
    }
    return inputs.isEmpty() && estimates.isEmpty() && references.isEmpty()
        ? Optional.empty()
        : Optional.of(new ReaderRecheck(operation, marker, inputs, estimates, references));
  }

  private static List<Recording> existing(Collection<Recording> recordings) {
    return recordings.stream().filter(recording -> recording.file() != null).toList();
  }

  @Override
  public Optional<Marker> confirm(Storage storage, DoubleConsumer onSeconds) throws TrackException {
    if (anyMisread(storage, inputs, marker.excerpt())
        || anyMisread(storage, estimates, Excerpt.WHOLE)) {
      return Optional.empty();
    }
    Optional<Marker> confirmed = currentRow(storage).map(marker::rechecked);
    if (confirmed.isEmpty() || references.isEmpty()) {
      return confirmed;
    }
    boolean right = !anyMisread(storage, references, marker.excerpt());
    Marker.Scoring scoring = Objects.requireNonNull(marker.scoring()).rechecked(right);
    return Optional.of(confirmed.get().withScoring(scoring));
  }

  /**
   * Returns the stored row with what the current reader says about the mixture, such as a warning
   * about other audio streams. Returns empty if the stems have garbled tags or the wrong length.
   */
  private Optional<TrackRow> currentRow(Storage storage) throws TrackException {
    TrackRow stored = marker.track();
    if (inputs.isEmpty() || marker.stems().isEmpty()) {
      return Optional.of(stored);
    }
    try (RecordingSum mixture = RecordingSum.open(storage, inputs, marker.excerpt())) {
      Set<String> warnings = new LinkedHashSet<>(stored.warnings());
      boolean endInDoubt = warnings.removeIf(warning -> warning.contains(DAMAGED_END));
      if ((operation.writesTags() && mixture.hasRecodedTags())
          || (endInDoubt && !Objects.equals(stored.frames(), countFrames(mixture)))) {
        LOG.info("An earlier release misread {}", inputs);
        return Optional.empty();
      }
      warnings.addAll(mixture.warnings());
      ObjectNode row = Json.MAPPER.valueToTree(stored);
      row.set("warnings", Json.MAPPER.valueToTree(warnings));
      row.put("audio_start_s", mixture.audioStartS());
      return Optional.of(Json.MAPPER.convertValue(row, TrackRow.class));
    } catch (IOException e) {
      TrackException error = TrackException.fromReadError(e);
      if (REFUSALS.contains(error.failure().code())) {
        return Optional.empty();
      }
      throw error;
    }
  }

  private static long countFrames(RecordingSum mixture) throws IOException {
    float[][] block = new float[mixture.channels()][Spool.BLOCK_FRAMES];
    long frames = 0;
    for (int count; (count = mixture.read(block, 0, Spool.BLOCK_FRAMES)) > 0; ) {
      frames += count;
    }
    return frames;
  }

  private static boolean anyMisread(Storage storage, List<Recording> recordings, Excerpt excerpt)
      throws TrackException {
    for (Recording recording : recordings) {
      Location file = recording.location();
      try {
        if (DecoderChanges.affects(
            recording.openBytes(storage), file.name(), recording.stream(), excerpt)) {
          LOG.info("An earlier release misread {}", recording);
          return true;
        }
      } catch (IOException e) {
        throw recording.inputError(e);
      }
    }
    return false;
  }
}
