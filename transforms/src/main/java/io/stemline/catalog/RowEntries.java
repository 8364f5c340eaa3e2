package io.stemline.catalog;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.SecondsParser;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.storage.Location;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Converts the rows of a manifest, in any format, to catalog entries. */
record RowEntries(Location manifest, Location folder, String rowUnit, Columns columns) {
  // How R, databases and Python write a missing value.
  private static final Set<String> ABSENT = Set.of("", "na", "n/a", "null", "none", "\\n");

  RowEntries(Manifest source, Columns columns) {
    this(source.location(), source.location().parent(), source.rowUnit(), columns);
  }

  /** The row's entry. For a bad row, the entry has a failure and the values that could be read. */
  CatalogEntry of(ManifestRow row) {
    List<String> errors = new ArrayList<>();
    List<String> referenceErrors = new ArrayList<>();
    Map<String, Recording> references = references(row, referenceErrors);
    boolean summed = references.size() > 1 && isAbsent(row.cell(columns.uri()));
    Location input = summed ? TrackIds.nameOfSum(references) : location(row, columns.uri(), errors);
    Excerpt excerpt = excerpt(row, errors);
    String explicitId = explicitId(row, errors);
    errors.addAll(referenceErrors);
    // If the row itself is malformed, errors in its cells are only consequences of that.
    String error = row.error() != null ? row.error() : String.join("; ", errors);
    return new CatalogEntry(
        explicitId != null
            ? explicitId
            : derivedId(row, input, summed ? references : Map.of(), excerpt),
        explicitId != null,
        input != null ? input.uri() : SafeText.plain(row.cell(columns.uri())),
        excerpt,
        manifest.uri(),
        row.line(),
        references,
        summed,
        labels(row),
        row.warnings().stream().map(warning -> at(row, warning)).toList(),
        null,
        error.isEmpty() ? null : new Failure(ErrorCode.BAD_MANIFEST_ROW, at(row, error)));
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
      errors.add(describe(row, column) + " cannot be used: " + e.getMessage());
      return null;
    }
  }

  private Excerpt excerpt(ManifestRow row, List<String> errors) {
    Double offsetS = seconds(row, columns.offset(), errors);
    Double durationS = seconds(row, columns.duration(), errors);
    if (durationS != null && durationS == 0) {
      errors.add(
          describe(row, columns.duration())
              + " selects nothing; leave it empty for the rest of the track");
    }
    return new Excerpt(offsetS == null ? 0 : offsetS, durationS);
  }

  private @Nullable Double seconds(ManifestRow row, int column, List<String> errors) {
    if (isAbsent(row.cell(column))) {
      return null;
    }
    try {
      return SecondsParser.parse(Whitespace.strip(row.cell(column)), columns.decimalMark());
    } catch (IllegalArgumentException e) {
      errors.add(describe(row, column) + " " + e.getMessage());
      return null;
    }
  }

  private @Nullable String explicitId(ManifestRow row, List<String> errors) {
    String id = row.cell(columns.id());
    if (Whitespace.strip(id).isEmpty()) {
      return null;
    }
    Optional<String> error = TrackIds.validationError(id);
    error.ifPresent(clause -> errors.add(describe(row, columns.id()) + " " + clause));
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
      Location reference = isAbsent(row.cell(column)) ? null : location(row, column, errors);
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

  private String describe(ManifestRow row, int column) {
    return "the "
        + SafeText.plain(columns.names().get(column))
        + " "
        + SafeText.value(row.cell(column));
  }

  private String at(ManifestRow row, String clause) {
    return "on " + rowUnit + " " + row.line() + " of " + manifest.name() + ", " + clause;
  }

  private static boolean isAbsent(String cell) {
    return ABSENT.contains(Whitespace.strip(cell).toLowerCase(Locale.ROOT));
  }
}
