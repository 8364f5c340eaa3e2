package io.stemline.catalog.formats;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the commands of a cue sheet. Times are in CD frames, of which a second has 75. */
final class CueParser {
  private static final int MAX_FILES_AND_TRACKS = 10_000;
  private static final Pattern COMMAND =
      Pattern.compile("((?:REM\\h++)?\\w++)\\h*+(.*)", Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
  private static final Pattern FILE_TYPE = Pattern.compile("(?<=[\\h\"])\\h?(\\w{2,10})$");
  private static final Pattern TRACK = Pattern.compile("(\\d{1,4})\\h++(\\S++)");
  private static final Pattern INDEX =
      Pattern.compile("(\\d{1,2})\\h++(\\d{1,6}):([0-5]?\\d):([0-6]?\\d|7[0-4])");
  private static final Map<String, String> TAGS =
      Map.of(
          "TITLE", "title",
          "PERFORMER", "artist",
          "SONGWRITER", "composer",
          "ISRC", "isrc",
          "REM COMPOSER", "composer",
          "REM DATE", "date",
          "REM GENRE", "genre",
          "REM DISCNUMBER", "disc");

  /** An error that makes the boundaries between the tracks uncertain. */
  static final class BadSheet extends Exception {
    private static final long serialVersionUID = 1;
    final long line;

    BadSheet(Line line, String clause) {
      super(clause);
      this.line = line.number();
    }
  }

  /** The tags of the album or of a track, and the warnings about their lines. */
  record Details(Map<String, String> tags, List<String> warnings) {
    Details() {
      this(new HashMap<>(), new ArrayList<>());
    }

    private void warn(List<String> more) {
      more.stream().filter(w -> !warnings.contains(w)).limit(1).forEach(warnings::add);
    }
  }

  record Track(Line line, int number, boolean audio, Details details) {}

  /** Index 0 starts a track's pregap, and index 1 the track itself. */
  record Index(Track track, int number, long cdFrame) {}

  record File(Line line, String name, String type, List<Index> indexes) {}

  record Sheet(Details album, List<File> files, List<Track> tracks) {}

  private final Sheet sheet = new Sheet(new Details(), new ArrayList<>(), new ArrayList<>());
  private @Nullable Track track;
  private int lastIndex = -1;

  private CueParser() {}

  static Sheet parse(List<Line> lines) throws BadSheet {
    CueParser parser = new CueParser();
    for (Line line : lines) {
      parser.read(line);
    }
    parser.endTrack();
    return parser.sheet;
  }

  /** The file that the line names, if it is a FILE command. */
  static Optional<File> file(Line line) {
    Matcher command = COMMAND.matcher(line.text());
    if (!command.matches() || !command.group(1).equalsIgnoreCase("FILE")) {
      return Optional.empty();
    }
    String value = command.group(2);
    Matcher type = FILE_TYPE.matcher(value);
    return Optional.of(
        type.find()
            ? new File(
                line, unquote(value.substring(0, type.start())), type.group(1), new ArrayList<>())
            : new File(line, unquote(value), "", new ArrayList<>()));
  }

  private void read(Line line) throws BadSheet {
    Matcher command = COMMAND.matcher(line.text());
    if (!command.matches()) {
      return;
    }
    String name = command.group(1).toUpperCase(Locale.ROOT).replaceAll("\\h+", " ");
    String value = command.group(2);
    switch (name) {
      case "FILE" -> file(line).ifPresent(sheet.files()::add);
      case "TRACK" -> startTrack(line, value);
      case "INDEX" -> addIndex(line, value);
      // PREGAP and POSTGAP stand for silence that is not in the file, so they move nothing.
      default -> Optional.ofNullable(TAGS.get(name)).ifPresent(tag -> addTag(line, tag, value));
    }
    if (sheet.files().size() + sheet.tracks().size() > MAX_FILES_AND_TRACKS) {
      throw new BadSheet(
          line,
          "there are more than " + MAX_FILES_AND_TRACKS + " files and tracks; use a CSV manifest");
    }
  }

  private void addTag(Line line, String tag, String value) {
    Details details = track == null ? sheet.album() : track.details();
    if (line.error() != null) {
      details.warn(List.of("the " + tag + " was left out: " + line.error()));
    } else if (!unquote(value).isBlank()) {
      details.warn(line.warnings());
      details.tags().put(tag, Whitespace.strip(unquote(value)));
    }
  }

  private void startTrack(Line line, String value) throws BadSheet {
    endTrack();
    Matcher parts = TRACK.matcher(value);
    if (!parts.matches()) {
      throw malformed(line, "TRACK 01 AUDIO");
    }
    String mode = parts.group(2).toUpperCase(Locale.ROOT);
    boolean audio = mode.equals("AUDIO") || mode.equals("CDG");
    if (!audio && !mode.startsWith("MODE") && !mode.startsWith("CDI")) {
      throw malformed(line, "TRACK 01 AUDIO");
    }
    int number = Integer.parseInt(parts.group(1));
    if (track != null && number <= track.number()) {
      throw new BadSheet(
          line,
          "track %s follows track %s; number the tracks in rising order"
              .formatted(number, track.number()));
    }
    track = new Track(line, number, audio, new Details());
    sheet.tracks().add(track);
    lastIndex = -1;
  }

  private void endTrack() throws BadSheet {
    if (track != null && lastIndex < 1) {
      throw new BadSheet(
          track.line(), "track " + track.number() + " has no INDEX 01; add its start time");
    }
  }

  private void addIndex(Line line, String value) throws BadSheet {
    Matcher parts = INDEX.matcher(value);
    if (!parts.matches()) {
      throw malformed(line, "INDEX 01 03:59:74 (minutes, seconds to 59, and frames to 74)");
    }
    if (track == null || sheet.files().isEmpty()) {
      throw new BadSheet(line, "an INDEX comes before any FILE or TRACK; add the missing line");
    }
    int number = Integer.parseInt(parts.group(1));
    if (number <= lastIndex || (number > 1 && lastIndex < 1)) {
      throw new BadSheet(
          line,
          SafeText.value(line.text())
              + " is out of order; check for a missing TRACK or INDEX 01 line");
    }
    lastIndex = number;
    long seconds = Long.parseLong(parts.group(2)) * 60 + Long.parseLong(parts.group(3));
    long cdFrame = seconds * Excerpt.CD_FRAMES_PER_SECOND + Long.parseLong(parts.group(4));
    List<Index> indexes = sheet.files().get(sheet.files().size() - 1).indexes();
    Index start =
        indexes.stream().filter(index -> index.number() == 1).reduce((a, b) -> b).orElse(null);
    if (number == 1 && start != null && cdFrame <= start.cdFrame()) {
      throw new BadSheet(
          line,
          "track %s does not start after track %s; correct %s"
              .formatted(track.number(), start.track().number(), SafeText.value(line.text())));
    }
    if (number <= 1) {
      indexes.add(new Index(track, number, cdFrame));
    }
  }

  private static BadSheet malformed(Line line, String example) {
    return new BadSheet(
        line, SafeText.value(line.text()) + " is not valid; write it like " + example);
  }

  /** The format has no escapes, so quotes inside the outer pair are part of the text. */
  private static String unquote(String value) {
    String text = Whitespace.strip(value);
    boolean quoted = text.length() > 1 && text.startsWith("\"") && text.endsWith("\"");
    return quoted ? text.substring(1, text.length() - 1) : text;
  }
}
