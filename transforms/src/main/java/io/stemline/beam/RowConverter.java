package io.stemline.beam;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;

/** Converts between the public rows and the entries and results that Stemline works with. */
final class RowConverter {
  private static final List<String> LEVELS =
      List.of("peak", "rms_db", "lufs", "clipped_samples", "energy_share", "active_share");

  private RowConverter() {}

  static AudioInput inputOf(CatalogEntry entry) {
    Map<String, String> references = new HashMap<>();
    entry.references().forEach((stem, file) -> references.put(stem, file.location().uri()));
    Excerpt excerpt = entry.excerpt();
    return new AudioInput(
        entry.id(),
        entry.explicitId(),
        entry.summed() ? "" : entry.inputUri(),
        excerpt.offsetS(),
        excerpt.durationS(),
        references,
        entry.labels(),
        entry.warnings());
  }

  /**
   * Converts an input to a catalog entry.
   *
   * @throws IllegalArgumentException if the input is invalid; the message says why
   */
  static CatalogEntry entryOf(AudioInput input) {
    Optional<String> idError = TrackIds.validationError(input.id);
    if (idError.isPresent()) {
      throw new IllegalArgumentException("its id " + idError.get());
    }
    Double durationS = input.durationS;
    if (!(input.offsetS >= 0) || (durationS != null && !(durationS > 0))) {
      throw new IllegalArgumentException("its offset must be 0 or more, and its duration above 0");
    }
    Map<String, Recording> references = new TreeMap<>();
    input.references.forEach(
        (stem, uri) -> references.put(stem, Recording.at(Location.parse(uri))));
    boolean summed = input.uri.isEmpty();
    if (summed && references.size() < 2) {
      throw new IllegalArgumentException("it has no uri, and fewer than two references to sum");
    }
    Location file = summed ? TrackIds.nameOfSum(references) : Location.parse(input.uri);
    return new CatalogEntry(
        input.id,
        input.idIsChosen,
        file.uri(),
        new Excerpt(input.offsetS, durationS),
        null,
        null,
        references,
        summed,
        input.labels,
        input.warnings,
        null,
        null);
  }

  static FailedInput failureOf(AudioInput input, Failure failure) {
    return new FailedInput(
        input,
        failure.code().name(),
        failure.message(input.uri.isEmpty() ? input.id : input.uri),
        failure.code().retryable());
  }

  static FailedInput failureOf(AudioInput input, TrackRow row) {
    ErrorCode code = Objects.requireNonNull(row.errorCode());
    return new FailedInput(
        input, code.name(), Objects.requireNonNull(row.errorMessage()), code.retryable());
  }

  static SeparatedStem stemOf(AudioInput input, TrackRow track, StemRow stem) {
    JsonNode columns = Json.MAPPER.valueToTree(stem);
    Map<String, Double> measures = new HashMap<>();
    LEVELS.stream()
        .filter(columns::has)
        .forEach(name -> measures.put(name, columns.get(name).asDouble()));
    columns
        .path("scores")
        .properties()
        .forEach(score -> measures.put(score.getKey(), score.getValue().asDouble()));
    return new SeparatedStem(
        input,
        stem.trackId(),
        stem.modelId(),
        stem.stem(),
        stem.uri(),
        stem.bytes(),
        stem.sha256(),
        stem.durationS(),
        stem.gain(),
        measures,
        track.warnings(),
        track.status() == Status.SKIPPED);
  }
}
