package io.stemline.catalog;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.GeneratesIds;
import io.stemline.catalog.manifest.HasAudioFolder;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.SecondsParser;
import io.stemline.catalog.manifest.TimeRanges;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.StemMapping;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.storage.Location;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Converts the rows of a manifest, in any format, to catalog entries. */
record RowEntries(
    Location manifest,
    Location folder,
    String rowUnit,
    boolean generatedIds,
    Columns columns,
    TimeRanges times) {
  RowEntries(Manifest source, ManifestSettings settings, Columns columns, Set<String> notSeconds) {
    this(
        source.location(),
        source instanceof HasAudioFolder own
            ? own.audioFolder()
            : ManifestPaths.base(source.location(), settings),
        source.rowUnit(),
        source instanceof GeneratesIds,
        columns,
        new TimeRanges(columns, notSeconds));
  }

  /** The row's entry. For a bad row, the entry has a failure and the values that could be read. */
  CatalogEntry of(ManifestRow row) {
    List<String> errors = new ArrayList<>();
    List<String> referenceErrors = new ArrayList<>();
    Map<String, Recording> references = references(row, referenceErrors);
    boolean summed = references.size() > 1 && SecondsParser.isAbsent(row.cell(columns.uri()));
    Location input = summed ? TrackIds.nameOfSum(references) : location(row, columns.uri(), errors);
    List<String> warnings = new ArrayList<>(row.warnings());
    Excerpt excerpt = times.excerpt(row, errors, warnings);
    String explicitId = explicitId(row, errors);
    errors.addAll(referenceErrors);
    // If the row itself is malformed, errors in its cells are only consequences of that.
    String error = row.error() != null ? row.error() : String.join("; ", errors);
    return new CatalogEntry(
        explicitId != null
            ? explicitId
            : derivedId(row, input, summed ? references : Map.of(), excerpt),
        // The id of a malformed row is a guess, because its cells may have shifted.
        explicitId != null && !generatedIds && row.error() == null,
        input != null ? input.uri() : SafeText.plain(row.cell(columns.uri())),
        excerpt,
        manifest.uri(),
        row.line(),
        references,
        summed,
        labels(row),
        warnings.stream().map(warning -> at(row, warning)).toList(),
        null,
        error.isEmpty() ? null : new Failure(ErrorCode.BAD_MANIFEST_ROW, at(row, error)),
        row.tags(),
        StemMapping.NONE);
  }

  /** The entry that stands for rows that could not be read, from {@code line} on. */
  static CatalogEntry unreadableRows(Location manifest, long line, String clause) {
    return CatalogEntry.of(lineId(manifest, line), manifest, manifest.uri(), line)
        .withFailure(new Failure(ErrorCode.BAD_MANIFEST_ROW, clause));
  }

  private static String lineId(Location manifest, long line) {
    return TrackIds.sanitize(manifest.name() + "@line" + line);
  }

  private @Nullable Location location(ManifestRow row, int column, List<String> errors) {
    try {
      return ManifestPaths.locate(row.cell(column), folder);
    } catch (IllegalArgumentException e) {
      errors.add(columns.describe(row, column) + " cannot be used: " + e.getMessage());
      return null;
    }
  }

  private @Nullable String explicitId(ManifestRow row, List<String> errors) {
    String id = row.cell(columns.id());
    if (Whitespace.strip(id).isEmpty()) {
      return null;
    }
    Optional<String> error = TrackIds.validationError(id);
    error.ifPresent(clause -> errors.add(columns.describe(row, columns.id()) + " " + clause));
    return error.isEmpty() ? id : null;
  }

  private String derivedId(
      ManifestRow row,
      @Nullable Location input,
      Map<String, Recording> summedFiles,
      Excerpt excerpt) {
    if (input == null) {
      return lineId(manifest, row.line());
    }
    return summedFiles.isEmpty()
        ? TrackIds.derived(input, folder, excerpt)
        : TrackIds.derivedOfSum(input, summedFiles, folder, excerpt);
  }

  private Map<String, Recording> references(ManifestRow row, List<String> errors) {
    Map<String, Recording> references = new LinkedHashMap<>();
    for (Map.Entry<String, Integer> stem : columns.references().entrySet()) {
      int column = stem.getValue();
      Location reference =
          SecondsParser.isAbsent(row.cell(column)) ? null : location(row, column, errors);
      if (reference != null) {
        references.put(stem.getKey(), Recording.at(reference));
      }
    }
    return Collections.unmodifiableMap(references);
  }

  private Map<String, String> labels(ManifestRow row) {
    Map<String, String> labels = new LinkedHashMap<>();
    columns.labels().forEach((label, column) -> labels.put(label, row.cell(column)));
    labels.values().removeIf(String::isEmpty);
    return Collections.unmodifiableMap(labels);
  }

  private String at(ManifestRow row, String clause) {
    return "on " + rowUnit + " " + row.line() + " of " + manifest.name() + ", " + clause;
  }
}
