package io.stemline.catalog.manifest;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the excerpts of rows that have the same columns. A label such as {@code start} or {@code
 * end} gives a time if no standard column does, and if it holds seconds and not dates.
 */
public final class TimeRanges {
  private static final String SECONDS = "( ?time)?( (s|secs?|seconds?))?";
  private static final Pattern START = Pattern.compile("(offset|start|begin)" + SECONDS);
  private static final Pattern END = Pattern.compile("(end|stop)" + SECONDS);
  private static final Pattern DURATION = Pattern.compile("(duration|dur)" + SECONDS);
  private static final String BOUND = "(offset|onset|start|begin|end|stop)";
  private static final Pattern LOOKS_LIKE_BOUND =
      Pattern.compile(
          "((seg|segment|clip|chunk|excerpt|utt|utterance|audio|time|t|sample|frame) ?)?"
              + BOUND
              + "( ?(time|timestamp|timecode|tc|pos|position))?"
              + "( ?(s|secs?|seconds?|ms|msec|millis|milliseconds|us|min|samples?|frames?))?");
  private static final Pattern CLOCK = Pattern.compile("\\d{1,3}([:;]\\d\\d){1,3}([.,]\\d+)?");
  private static final Pattern WITH_UNIT = Pattern.compile("\\d[\\d.,]{0,20} ?(s|ms|sec|min)");
  // A year, which pandas may write as 1999.0, a date such as 19991231, or a Unix time.
  private static final Pattern CALENDAR =
      Pattern.compile("(1[5-9]\\d\\d|20\\d\\d|[1-9]\\d{7,})([.,]0)?|[1-9]\\d{8,}[.,]\\d+");
  private static final double SAME_TIME_S = 0.011;

  private final Columns columns;
  private final int start;
  private final int end;
  private final int duration;
  private final List<Integer> unused;

  /**
   * Chooses the columns.
   *
   * @param notSeconds the names of the labels that the first rows show to hold something else
   */
  public TimeRanges(Columns columns, Set<String> notSeconds) {
    this.columns = columns;
    int labelStart = onlyLabel(START, notSeconds);
    this.start = columns.offset() >= 0 ? columns.offset() : labelStart;
    // Once the start is known to be in seconds, an end of 1999 is in seconds too.
    Set<String> notEnds = start == labelStart ? Set.of() : notSeconds;
    this.end = columns.end() >= 0 ? columns.end() : start < 0 ? -1 : onlyLabel(END, notEnds);
    this.duration = start < 0 ? -1 : onlyLabel(DURATION, Set.of());
    this.unused =
        columns.labels().values().stream()
            .filter(column -> column != start && column != end)
            .filter(column -> matches(LOOKS_LIKE_BOUND, columns.names().get(column)))
            .toList();
  }

  /** Whether a label of this name can give a time. */
  public static boolean mayUse(String name) {
    return matches(START, name) || matches(END, name) || matches(DURATION, name);
  }

  /** Whether the labels have both a start, and an end or a duration. */
  public static boolean hasTimes(Collection<String> labels) {
    return labels.stream().anyMatch(label -> matches(START, label))
        && labels.stream().anyMatch(label -> matches(END, label) || matches(DURATION, label));
  }

  /** Whether the cell is a number that does not look like a year or a date. */
  public static boolean showsSeconds(String cell) {
    String text = Whitespace.strip(cell);
    return SecondsParser.isNumber(text) && !CALENDAR.matcher(text).matches();
  }

  /** The row's excerpt. Clauses about its cells are added to the two lists. */
  public Excerpt excerpt(ManifestRow row, List<String> errors, List<String> warnings) {
    Double startS = seconds(row, start, errors);
    double offsetS = startS == null ? 0 : startS;
    Double durationS = duration(row, columns.duration(), errors);
    if (durationS != null) {
      Double endS = seconds(row, end, new ArrayList<>());
      if (endS != null && Math.abs(offsetS + durationS - endS) > SAME_TIME_S) {
        warnings.add(notUsed(List.of(end)));
      }
    } else if (!SecondsParser.isAbsent(row.cell(end))) {
      durationS = untilEnd(row, offsetS, errors);
    } else if (startS != null) {
      durationS = duration(row, duration, errors);
    }
    List<Integer> times = unused.stream().filter(column -> isTime(row.cell(column))).toList();
    if (!times.isEmpty()) {
      warnings.add(notUsed(times));
    }
    return new Excerpt(offsetS, durationS);
  }

  private @Nullable Double untilEnd(ManifestRow row, double offsetS, List<String> errors) {
    // Kaldi and SpeechBrain write -1 for the end of the recording.
    if (Whitespace.strip(row.cell(end)).matches("-1([.,]0*)?")) {
      return null;
    }
    Double endS = seconds(row, end, errors);
    if (endS == null) {
      return null;
    }
    if (endS <= offsetS) {
      errors.add(columns.describe(row, end) + " is not after the start, so it selects nothing");
      return null;
    }
    // In binary, 0.3 - 0.1 is 0.19999999999999998, which would become part of the id.
    return BigDecimal.valueOf(endS).subtract(BigDecimal.valueOf(offsetS)).doubleValue();
  }

  private @Nullable Double duration(ManifestRow row, int column, List<String> errors) {
    Double durationS = seconds(row, column, errors);
    if (durationS != null && durationS == 0) {
      errors.add(
          columns.describe(row, column)
              + " selects nothing; leave it empty for the rest of the track");
    }
    return durationS;
  }

  private @Nullable Double seconds(ManifestRow row, int column, List<String> errors) {
    if (SecondsParser.isAbsent(row.cell(column))) {
      return null;
    }
    try {
      return SecondsParser.parse(Whitespace.strip(row.cell(column)), columns.decimalMark());
    } catch (IllegalArgumentException e) {
      errors.add(columns.describe(row, column) + " " + e.getMessage());
      return null;
    }
  }

  /** The label with such a name, or -1 if there is none or there are several. */
  private int onlyLabel(Pattern pattern, Set<String> except) {
    List<Integer> found =
        columns.labels().values().stream()
            .filter(column -> matches(pattern, columns.names().get(column)))
            .filter(column -> !except.contains(columns.names().get(column)))
            .toList();
    return found.size() == 1 ? found.get(0) : -1;
  }

  private String notUsed(List<Integer> times) {
    return ("a column looks like a time range but was not used: %s; to select an excerpt, give"
            + " seconds in offset_s and duration_s, or, if the columns hold seconds, add"
            + " --column offset_s=NAME --column end=NAME")
        .formatted(SafeText.values(times.stream().map(columns.names()::get).toList()));
  }

  private static boolean isTime(String cell) {
    String text = Whitespace.strip(cell);
    return SecondsParser.isNumber(text)
        || CLOCK.matcher(text).matches()
        || WITH_UNIT.matcher(text).matches();
  }

  private static boolean matches(Pattern pattern, String name) {
    return pattern.matcher(Columns.key(name)).matches();
  }
}
