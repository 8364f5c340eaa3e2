package io.stemline.catalog.stems;

import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.channels.Channels;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.io.FilenameUtils;

/**
 * The user's {@code PATTERN = STEM} lines, which take precedence over the vocabulary. The last line
 * that matches a file wins.
 */
public record StemMap(List<Rule> rules) implements Serializable {
  public static final StemMap NONE = new StemMap(List.of());

  private static final int MAX_BYTES = 1 << 20;
  private static final Pattern STEM = Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}_ -]*");
  private static final Pattern SEPARATORS = Pattern.compile("[\\s\\p{Z}_-]+");
  private static final Pattern TRACK_NUMBER = Pattern.compile("^\\d+[ .]+");
  private static final Pattern QUOTED = Pattern.compile("[\"'\u201C\u2018].*[\"'\u201D\u2019]");
  private static final Pattern SYNTAX =
      Pattern.compile("^[#'\u201C\u2018]|[*=\"\\\\\\p{Cc}\\p{Cf}]");
  private static final List<String> MAIN_STEMS =
      List.of(
          "vocals",
          "drums",
          "bass",
          "guitar",
          "piano",
          "other",
          "mixture",
          "accompaniment",
          StemLabel.IGNORE);

  /**
   * A line of the map, with normalized wildcard patterns.
   *
   * @param track matches the end of a track's ID
   */
  public record Rule(String track, String name, String stem) implements Serializable {}

  public StemMap {
    rules = List.copyOf(rules);
  }

  /**
   * Reads a map in any common encoding.
   *
   * @throws UsageException if the file is unreadable or has an invalid line
   */
  public static StemMap read(Location file, Storage storage) {
    byte[] bytes;
    Optional<String> decoded;
    try (InputStream in = Channels.newInputStream(storage.open(file))) {
      bytes = in.readNBytes(MAX_BYTES + 1);
      decoded = TextEncoding.decodeFile(bytes);
    } catch (IOException e) {
      throw new UsageException(
          "The stem map %s does not exist or cannot be read. Give --stem-map a text file."
              .formatted(file),
          e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new UsageException(
          "The stem map %s is larger than 1 MiB. Use * to match many files with one line."
              .formatted(file));
    }
    String text =
        decoded
            .filter(content -> content.indexOf('\0') < 0)
            .orElseThrow(
                () ->
                    new UsageException(
                        "The stem map %s is not text in a known encoding. Save it as plain text in UTF-8."
                            .formatted(file)));
    return parse(text, file.toString());
  }

  /**
   * Parses the text of a map.
   *
   * @param source the file's name, for error messages
   * @throws UsageException if a line is invalid
   */
  public static StemMap parse(String text, String source) {
    List<Rule> rules = new ArrayList<>();
    List<String> lines = text.lines().map(Whitespace::strip).toList();
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      if (!line.isEmpty() && !line.startsWith("#")) {
        String where = "Line %d of the stem map %s, %s,";
        rules.add(rule(unquotedLine(line), where.formatted(i + 1, source, SafeText.value(line))));
      }
    }
    return new StemMap(rules);
  }

  /** The line that gives a file this stem. A character that is syntax becomes a wildcard. */
  public static String lineFor(String name, String stem) {
    String pattern = SYNTAX.matcher(name.replaceAll("[\\s\\p{Z}]", " ").strip()).replaceAll("?");
    // A pattern loses one extension, so a name such as "take.mp3" needs a second one.
    return (pattern.isEmpty() ? "_" : pattern)
        + (FileNames.isMedia(pattern) ? ".wav" : "")
        + " = "
        + stem;
  }

  /** The lines that give all files of one source this stem, for use in a message. */
  public static String quotedLinesFor(List<String> names, String stem) {
    return String.join(
        " and ", names.stream().map(name -> '"' + lineFor(name, stem) + '"').toList());
  }

  /** The stem that the map gives to a file, whose name has no extension. */
  public Optional<String> stemOf(String trackId, String name) {
    return stemOf(trackId, name, name);
  }

  /** As {@link #stemOf(String, String)}, but a pattern may also match the name without its song. */
  Optional<String> stemOf(String trackId, String name, String shortName) {
    String track = normalized(trackId);
    String whole = normalized(name);
    List<String> spellings =
        List.of(whole, TRACK_NUMBER.matcher(whole).replaceFirst(""), normalized(shortName));
    for (int i = rules.size() - 1; i >= 0; i--) {
      Rule rule = rules.get(i);
      if (spellings.stream().anyMatch(text -> FilenameUtils.wildcardMatch(text, rule.name()))
          && FilenameUtils.wildcardMatch("/" + track, "*/" + rule.track())) {
        return Optional.of(rule.stem());
      }
    }
    return Optional.empty();
  }

  private static Rule rule(String line, String where) {
    int equals = line.lastIndexOf('=', commentStart(line));
    if (equals < 0) {
      throw new UsageException(where + " has no \"=\". Write PATTERN = STEM, as in Lead = vocals.");
    }
    String stem = unquoted(line.substring(equals + 1, commentStart(line)));
    if (!STEM.matcher(stem).matches()) {
      throw new UsageException(
          where + " needs one stem after \"=\", such as vocals, drums, other, mixture or ignore.");
    }
    checkSpelling(StemNames.canonicalName(stem), where);
    String written = unquoted(line.substring(0, equals)).replace('\\', '/');
    int slash = written.lastIndexOf('/');
    String name = written.substring(slash + 1);
    if (name.isEmpty()) {
      throw new UsageException(
          where + " needs a file name before \"=\". Use * to match every file.");
    }
    boolean hasExtension = FileNames.isMedia(name) || name.endsWith(".*");
    return new Rule(
        slash < 0 ? "*" : normalized(written.substring(0, slash).replaceFirst("^\\.?/", "")),
        normalized(hasExtension ? name.substring(0, name.lastIndexOf('.')) : name),
        StemNames.canonicalName(stem));
  }

  /** Any name may be a stem, but "vocls" would silently put the singer into the accompaniment. */
  private static void checkSpelling(String stem, String where) {
    if (StemNames.isKnown(stem) || stem.equals("brass")) {
      return;
    }
    for (String main : MAIN_STEMS) {
      if (differsByOneTypo(stem, main)) {
        throw new UsageException(
            "%s has the stem %s. Write %s, or choose a less similar name for a stem of your own."
                .formatted(where, SafeText.value(stem), main));
      }
    }
  }

  /** Whether one letter is added, missing or replaced, or two neighbors are swapped. */
  private static boolean differsByOneTypo(String a, String b) {
    int first = Arrays.mismatch(a.toCharArray(), b.toCharArray());
    if (first < 0) {
      return false;
    }
    int endA = a.length();
    int endB = b.length();
    while (endA > first && endB > first && a.charAt(endA - 1) == b.charAt(endB - 1)) {
      endA--;
      endB--;
    }
    String restA = a.substring(first, endA);
    String restB = b.substring(first, endB);
    return Math.max(restA.length(), restB.length()) == 1
        || (restA.length() == 2 && restB.contentEquals(new StringBuilder(restA).reverse()));
  }

  /** A comment starts at the first "#" after an "=", so that a pattern may contain "#". */
  private static int commentStart(String line) {
    int hash = line.indexOf('#', Math.max(0, line.indexOf('=')));
    return hash < 0 ? line.length() : hash;
  }

  /** Removes the quotes around a line that was copied from a warning. */
  private static String unquotedLine(String line) {
    return line.chars().filter(c -> c == '"').count() == 2 ? unquoted(line) : line;
  }

  private static String unquoted(String text) {
    String stripped = Whitespace.strip(text);
    return QUOTED.matcher(stripped).matches()
        ? stripped.substring(1, stripped.length() - 1)
        : stripped;
  }

  private static String normalized(String text) {
    String lower = Normalizer.normalize(text, Normalizer.Form.NFC).toLowerCase(Locale.ROOT);
    return SEPARATORS.matcher(lower).replaceAll(" ").strip();
  }
}
