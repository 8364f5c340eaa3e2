package io.stemline.catalog.manifest;

import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a manifest's columns mean. Numbers are positions from 0, and -1 for an absent column.
 *
 * @param names the column names, as the header spells them
 * @param decimalMark the decimal separator of the offsets and durations
 * @param references the columns of reference stems, by stem
 * @param labels all other columns, by label
 */
public record Columns(
    List<String> names,
    int uri,
    int id,
    int offset,
    int duration,
    char decimalMark,
    Map<String, Integer> references,
    Map<String, Integer> labels)
    implements Serializable {
  private static final Set<String> URI_NAMES = Set.of("uri", "path", "file", "url", "audio");
  private static final Pattern REFERENCE = Pattern.compile("ref([_ -])(.+)");
  private static final Pattern PUNCTUATION = Pattern.compile("[^\\p{L}\\p{N}]+");

  public static boolean hasUriColumn(String name) {
    return URI_NAMES.contains(key(name));
  }

  /**
   * Reads a header.
   *
   * @param sample the first rows, which decide cases where the names are ambiguous
   * @param usualMark the decimal mark to assume if the sample shows none
   * @throws UsageException if no column names the inputs, or two columns have the same meaning
   */
  public static Columns of(
      Location manifest, List<String> names, List<List<String>> sample, char usualMark) {
    int uri = uriColumn(manifest, names, sample);
    int id = only(manifest, names, "id");
    int offset = only(manifest, names, "offset s");
    int duration = only(manifest, names, "duration s");
    Map<String, Integer> references = new LinkedHashMap<>();
    Map<String, Integer> labels = new LinkedHashMap<>();
    for (int column = 0; column < names.size(); column++) {
      String name = Whitespace.strip(names.get(column));
      Matcher stem = REFERENCE.matcher(name.toLowerCase(Locale.ROOT));
      // "Ref Vocals" names a reference stem, and "Ref No" a label.
      if (stem.matches() && (stem.group(1).equals("_") || holdsMedia(sample, column))) {
        if (references.put(stem.group(2), column) != null) {
          throw repeated(manifest, names, name);
        }
      } else if (column != uri && column != id && column != offset && column != duration) {
        String label = name.isEmpty() ? "column_" + (column + 1) : name;
        while (labels.putIfAbsent(label, column) != null) {
          label += "_" + (column + 1);
        }
      }
    }
    char mark =
        SecondsParser.decimalMark(
            Stream.concat(cells(sample, offset), cells(sample, duration)), usualMark);
    return new Columns(List.copyOf(names), uri, id, offset, duration, mark, references, labels);
  }

  public static UsageException noUriColumn(Location manifest, List<String> names) {
    return new UsageException(
        ("The manifest %s has no column that names the inputs. Its columns are %s. Name one of"
                + " them uri (or path, file, url or audio).")
            .formatted(manifest, SafeText.values(names)));
  }

  private static int uriColumn(Location manifest, List<String> names, List<List<String>> sample) {
    int exact = only(manifest, names, "uri");
    if (exact >= 0) {
      return exact;
    }
    List<Integer> named =
        IntStream.range(0, names.size()).filter(i -> hasUriColumn(names.get(i))).boxed().toList();
    if (named.isEmpty()) {
      throw noUriColumn(manifest, names);
    }
    List<Integer> likely =
        named.size() == 1 ? named : named.stream().filter(i -> holdsMedia(sample, i)).toList();
    if (likely.size() != 1) {
      throw new UsageException(
          "In the manifest %s, any of the columns %s may name the inputs. Rename the correct one to uri."
              .formatted(manifest, SafeText.values(named.stream().map(names::get).toList())));
    }
    return likely.get(0);
  }

  private static int only(Location manifest, List<String> names, String key) {
    int[] found =
        IntStream.range(0, names.size()).filter(i -> key(names.get(i)).equals(key)).toArray();
    if (found.length > 1) {
      throw repeated(manifest, names, names.get(found[0]));
    }
    return found.length == 0 ? -1 : found[0];
  }

  private static UsageException repeated(Location manifest, List<String> names, String name) {
    return new UsageException(
        "The manifest %s has the column %s twice. Its columns are %s. Rename or remove one."
            .formatted(manifest, SafeText.value(name), SafeText.values(names)));
  }

  private static boolean holdsMedia(List<List<String>> sample, int column) {
    return cells(sample, column).anyMatch(FileNames::isMedia);
  }

  private static Stream<String> cells(List<List<String>> sample, int column) {
    return sample.stream()
        .filter(row -> column >= 0 && column < row.size())
        .map(row -> row.get(column));
  }

  /** Normalizes a column name, so that "offset_s", " OFFSET_S " and "Offset (s)" are equal. */
  private static String key(String name) {
    return PUNCTUATION.matcher(name.toLowerCase(Locale.ROOT)).replaceAll(" ").strip();
  }
}
