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

/** Gives a manifest's rows their meaning, whatever form the manifest has. */
final class RowEntries {
  // How R, databases and Python write a missing value.
  private static final Set<String> ABSENT = Set.of("", "na", "n/a", "null", "none", "\\n");

  private final Location manifest;
  private final Location folder;
  private final String rowUnit;
  private final Columns columns;

  RowEntries(Manifest source, Columns columns) {
    this.manifest = source.location();
    this.folder = manifest.parent();
    this.rowUnit = source.rowUnit();
    this.columns = columns;
  }

  /** The row's entry. That of a bad row has a failure, and all that could be read. */
  CatalogEntry of(ManifestRow row) {
    List<String> faults = new ArrayList<>();
    List<String> referenceFaults = new ArrayList<>();
    Map<String, Recording> references = references(row, referenceFaults);
    boolean summed = references.size() > 1 && isAbsent(row.cell(columns.uri()));
    Location input = summed ? TrackIds.nameOfSum(references) : location(row, columns.uri(), faults);
    Excerpt excerpt = excerpt(row, faults);
    String explicitId = explicitId(row, faults);
    faults.addAll(referenceFaults);
    // The faults of single cells are mere echoes when the row itself is broken.
    String fault = row.fault() != null ? row.fault() : String.join("; ", faults);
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
        fault.isEmpty() ? null : new Failure(ErrorCode.BAD_MANIFEST_ROW, at(row, fault)));
  }

  /** The entry that stands for rows that could not be read, from {@code line} on. */
  static CatalogEntry lost(Location manifest, long line, String clause) {
    return CatalogEntry.of(lineId(manifest, line), manifest, manifest.uri(), line)
        .withFailure(new Failure(ErrorCode.BAD_MANIFEST_ROW, clause));
  }

  private static String lineId(Location manifest, long line) {
    return TrackIds.sanitize(manifest.name() + "@line" + line);
  }

  private @Nullable Location location(ManifestRow row, int column, List<String> faults) {
    try {
      return ManifestPaths.locate(row.cell(column), folder);
    } catch (IllegalArgumentException e) {
      faults.add(describe(row, column) + " cannot be used: " + e.getMessage());
      return null;
    }
  }

  private Excerpt excerpt(ManifestRow row, List<String> faults) {
    Double offsetS = seconds(row, columns.offset(), faults);
    Double durationS = seconds(row, columns.duration(), faults);
    if (durationS != null && durationS == 0) {
      faults.add(
          describe(row, columns.duration())
              + " selects nothing; leave it empty for the rest of the track");
    }
    return new Excerpt(offsetS == null ? 0 : offsetS, durationS);
  }

  private @Nullable Double seconds(ManifestRow row, int column, List<String> faults) {
    if (isAbsent(row.cell(column))) {
      return null;
    }
    try {
      return SecondsParser.parse(Whitespace.strip(row.cell(column)), columns.decimalMark());
    } catch (IllegalArgumentException e) {
      faults.add(describe(row, column) + " " + e.getMessage());
      return null;
    }
  }

  private @Nullable String explicitId(ManifestRow row, List<String> faults) {
    String id = row.cell(columns.id());
    if (Whitespace.strip(id).isEmpty()) {
      return null;
    }
    Optional<String> fault = TrackIds.validationError(id);
    fault.ifPresent(clause -> faults.add(describe(row, columns.id()) + " " + clause));
    return fault.isEmpty() ? id : null;
  }

  private String derivedId(
      ManifestRow row, @Nullable Location input, Map<String, Recording> addends, Excerpt excerpt) {
    if (input == null) {
      return lineId(manifest, row.line());
    }
    return addends.isEmpty()
        ? TrackIds.derived(input, folder, excerpt)
        : TrackIds.derivedOfSum(input, addends, folder, excerpt);
  }

  private Map<String, Recording> references(ManifestRow row, List<String> faults) {
    Map<String, Recording> references = new LinkedHashMap<>();
    for (Map.Entry<String, Integer> stem : columns.references().entrySet()) {
      int column = stem.getValue();
      Location reference = isAbsent(row.cell(column)) ? null : location(row, column, faults);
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
