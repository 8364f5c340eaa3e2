package io.stemline.catalog.manifest;

import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.io.Serializable;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a manifest's columns mean. Numbers are positions from 0, and -1 for an absent column.
 *
 * @param names the column names, as the header spells them
 * @param end the end of the excerpt, if the user or the format has named such a column
 * @param decimalMark the decimal separator of the offsets and durations
 * @param references the columns of reference stems, by stem
 * @param labels all other columns, by label; {@link TimeRanges} may find a time range among them
 */
public record Columns(
    List<String> names,
    int uri,
    int id,
    int offset,
    int duration,
    int end,
    char decimalMark,
    Map<String, Integer> references,
    Map<String, Integer> labels)
    implements Serializable {
  private static final Set<String> URI_NAMES = Set.of("uri", "path", "file", "url", "audio");
  // NeMo's and Hugging Face's names. Beside a usable column with one of URI_NAMES, they are labels.
  private static final Set<String> OTHER_URI_NAMES = Set.of("audio filepath", "file name");
  private static final Pattern ROLE = Pattern.compile("uri|id|offset_s|duration_s|end|ref_.+");
  private static final Pattern REFERENCE = Pattern.compile("ref([_ -])(.+)");
  private static final Pattern PUNCTUATION = Pattern.compile("[^\\p{L}\\p{N}]+");

  /** Whether this is one of the usual names of the column that names the inputs. */
  public static boolean hasUriColumn(String name) {
    return URI_NAMES.contains(key(name)) || OTHER_URI_NAMES.contains(key(name));
  }

  /** Whether a column of this name may name the inputs, given the user's {@code --column}. */
  public static boolean hasUriColumn(String name, ManifestSettings settings) {
    String chosen = settings.columns().get("uri");
    return chosen == null ? hasUriColumn(name) : isNamed(name, chosen);
  }

  /** Whether the column names the inputs or a reference stem. */
  public static boolean holdsPaths(String name, ManifestSettings settings) {
    return hasUriColumn(name, settings)
        || Whitespace.strip(name).toLowerCase(Locale.ROOT).startsWith("ref_")
        || settings.columns().entrySet().stream()
            .anyMatch(pair -> pair.getKey().startsWith("ref_") && isNamed(name, pair.getValue()));
  }

  /** The columns of a format that has no header, to which {@code --column} does not apply. */
  public static Columns of(
      Location manifest, List<String> names, List<List<String>> sample, char usualMark) {
    return of(manifest, ManifestSettings.DEFAULT, names, sample, usualMark);
  }

  /**
   * Reads a header. Except for {@code uri}, a column that the user has mapped may be absent, as a
   * key may be in one line of JSON. {@link #requireMapped} checks a whole manifest.
   *
   * @param sample the first rows, which decide cases where the names are ambiguous
   * @param usualMark the decimal mark to assume if the sample shows none
   * @throws UsageException if no column names the inputs, or two columns have the same meaning
   */
  public static Columns of(
      Location manifest,
      ManifestSettings settings,
      List<String> names,
      List<List<String>> sample,
      char usualMark) {
    Map<String, Integer> mapped = new TreeMap<>();
    for (String role : settings.columns().keySet()) {
      if (!ROLE.matcher(role).matches()) {
        throw new UsageException(
            "--column cannot set %s. Use uri, id, offset_s, duration_s, end or ref_<stem>."
                .formatted(SafeText.value(role)));
      }
    }
    settings.columns().forEach((role, name) -> mapped.put(role, find(manifest, names, name)));
    Map<String, Integer> roles = new HashMap<>(mapped);
    roles.computeIfAbsent("uri", role -> uriColumn(manifest, names, sample));
    int uri = roles.getOrDefault("uri", -1);
    if (uri < 0) {
      throw noUriColumn(manifest, settings, names);
    }
    for (String role : List.of("id", "offset_s", "duration_s")) {
      if (!mapped.containsKey(role)) {
        int column = only(manifest, names, key(role));
        roles.put(role, mapped.containsValue(column) ? -1 : column);
      }
    }
    Map<String, Integer> references = new LinkedHashMap<>();
    mapped.forEach(
        (role, column) -> {
          if (role.startsWith("ref_") && column >= 0) {
            references.put(role.substring("ref_".length()).toLowerCase(Locale.ROOT), column);
          }
        });
    Map<String, Integer> labels = new LinkedHashMap<>();
    for (int column = 0; column < names.size(); column++) {
      if (roles.containsValue(column)) {
        continue;
      }
      String name = Whitespace.strip(names.get(column));
      Matcher stem = REFERENCE.matcher(name.toLowerCase(Locale.ROOT));
      // "Ref Vocals" names a reference stem, and "Ref No" a label.
      if (stem.matches()
          && !mapped.containsKey("ref_" + stem.group(2))
          && (stem.group(1).equals("_") || holdsMedia(sample, column))) {
        if (references.put(stem.group(2), column) != null) {
          throw repeated(manifest, names, name);
        }
      } else {
        String label = name.isEmpty() ? "column_" + (column + 1) : name;
        while (labels.putIfAbsent(label, column) != null) {
          label += "_" + (column + 1);
        }
      }
    }
    int offset = roles.getOrDefault("offset_s", -1);
    int duration = roles.getOrDefault("duration_s", -1);
    int end = roles.getOrDefault("end", -1);
    Stream<Integer> times =
        Stream.concat(
            Stream.of(offset, duration, end),
            labels.values().stream().filter(column -> TimeRanges.mayUse(names.get(column))));
    char mark = SecondsParser.decimalMark(times.flatMap(time -> cells(sample, time)), usualMark);
    int id = roles.getOrDefault("id", -1);
    return new Columns(
        List.copyOf(names), uri, id, offset, duration, end, mark, references, labels);
  }

  /**
   * Checks that the manifest has every column that the user has mapped.
   *
   * @param names the header, or all keys of the first lines of JSON
   */
  public static void requireMapped(
      Location manifest, ManifestSettings settings, List<String> names) {
    new TreeMap<>(settings.columns())
        .forEach(
            (role, wanted) -> {
              if (names.stream().noneMatch(name -> isNamed(name, wanted))) {
                throw notFound(manifest, role, wanted, names);
              }
            });
  }

  /** Names a cell in a message, as in {@code the id "a"}. */
  public String describe(ManifestRow row, int column) {
    return "the " + SafeText.plain(names.get(column)) + " " + SafeText.value(row.cell(column));
  }

  public static UsageException noUriColumn(
      Location manifest, ManifestSettings settings, List<String> names) {
    String chosen = settings.columns().get("uri");
    return chosen == null ? noUriColumn(manifest, names) : notFound(manifest, "uri", chosen, names);
  }

  private static UsageException noUriColumn(Location manifest, List<String> names) {
    return new UsageException(
        ("The manifest %s has no column that names the inputs. Its columns are %s. Name one of"
                + " them uri (or path, file, url or audio). To keep its name, add --column uri=NAME.")
            .formatted(manifest, SafeText.values(names)));
  }

  private static UsageException notFound(
      Location manifest, String role, String wanted, List<String> names) {
    return new UsageException(
        "The manifest %s has no column %s, which --column gives for %s. Its columns are %s."
            .formatted(manifest, SafeText.value(wanted), role, SafeText.values(names)));
  }

  private static int uriColumn(Location manifest, List<String> names, List<List<String>> sample) {
    int exact = only(manifest, names, "uri");
    if (exact >= 0) {
      return exact;
    }
    List<Integer> usual = withKeys(names, URI_NAMES);
    List<Integer> others = withKeys(names, OTHER_URI_NAMES);
    boolean onlyOthersFit =
        usual.stream().noneMatch(i -> holdsStoredMedia(sample, i))
            && others.stream().anyMatch(i -> holdsStoredMedia(sample, i));
    List<Integer> named = usual.isEmpty() || onlyOthersFit ? others : usual;
    if (named.isEmpty()) {
      throw noUriColumn(manifest, names);
    }
    List<Integer> likely =
        named.size() == 1 ? named : named.stream().filter(i -> holdsMedia(sample, i)).toList();
    if (likely.size() != 1) {
      throw new UsageException(
          ("In the manifest %s, any of the columns %s may name the inputs. Rename the correct one"
                  + " to uri. To keep its name, add --column uri=NAME.")
              .formatted(manifest, SafeText.values(named.stream().map(names::get).toList())));
    }
    return likely.get(0);
  }

  private static List<Integer> withKeys(List<String> names, Set<String> keys) {
    return IntStream.range(0, names.size())
        .filter(i -> keys.contains(key(names.get(i))))
        .boxed()
        .toList();
  }

  /** The column that the user means. The exact spelling decides between similar names. */
  private static int find(Location manifest, List<String> names, String wanted) {
    int exact = names.indexOf(wanted);
    return (exact >= 0 && exact == names.lastIndexOf(wanted)) || key(wanted).isEmpty()
        ? exact
        : only(manifest, names, key(wanted));
  }

  private static boolean isNamed(String name, String wanted) {
    return name.equals(wanted) || (!key(wanted).isEmpty() && key(name).equals(key(wanted)));
  }

  private static boolean holdsStoredMedia(List<List<String>> sample, int column) {
    return cells(sample, column)
        .anyMatch(
            cell ->
                FileNames.isMedia(cell)
                    && !cell.startsWith("http://")
                    && !cell.startsWith("https://"));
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
  static String key(String name) {
    return PUNCTUATION.matcher(name.toLowerCase(Locale.ROOT)).replaceAll(" ").strip();
  }
}
