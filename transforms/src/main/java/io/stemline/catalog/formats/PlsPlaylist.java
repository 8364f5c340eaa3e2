package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A PLS playlist, whose lines {@code File1=} and {@code Title1=} may come in any order. */
record PlsPlaylist(TextRange range, TextEncoding encoding) implements Manifest {
  private static final int FLAGS = Pattern.CASE_INSENSITIVE | Pattern.DOTALL;
  private static final Pattern KEY =
      Pattern.compile("(File|Title)(\\d{1,18})\\h*+=\\h*+(.*)", FLAGS);
  private static final Pattern COUNT =
      Pattern.compile("NumberOfEntries\\h*+=\\h*+(\\d{1,18})", FLAGS);

  /** How much text may wait for the other line of its entry. */
  private static final int MAX_PENDING_CHARS = 4 << 20;

  private static final int CHARS_PER_LINE_OBJECT = 64;

  static Manifest inspect(TextSample head, Storage storage) throws IOException {
    if (head.isComplete() && Line.sample(head, line -> !path(line).isEmpty()).isEmpty()) {
      throw new NoRowsException(
          head.location(), "lists no file. Write a line such as File1=a.mp3 for each input.");
    }
    return new PlsPlaylist(head.all(), Line.detectEncoding(head, PlsPlaylist::path, storage));
  }

  private static String path(Line line) {
    Matcher key = KEY.matcher(line.text());
    return key.matches() && isFile(key) ? value(line, key).path() : "";
  }

  private static boolean isFile(Matcher key) {
    return key.group(1).equalsIgnoreCase("File");
  }

  private static Line value(Line line, Matcher key) {
    return line.withText(key.group(3));
  }

  @Override
  public Location location() {
    return range.file().location();
  }

  @Override
  public void split(long partBytes, Storage storage, Consumer<Manifest> parts) {
    parts.accept(this);
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    Columns columns = Columns.of(location(), List.of("uri", "title"), List.of(), '.');
    Entries entries = new Entries(row -> rows.row(columns, row));
    range.read(
        storage,
        RecordScanner.Syntax.lines(encoding),
        record -> entries.add(Line.of(encoding, record)),
        rows::unreadable);
    entries.finish();
  }

  private static final class Entry {
    @Nullable Line file;
    @Nullable Line title;
    int chars;
  }

  /** Pairs each file with its title, and emits the rows in the order of their numbers. */
  private static final class Entries {
    private final Consumer<ManifestRow> rows;
    private final NavigableMap<Long, Entry> pending = new TreeMap<>();
    private long pendingChars;
    private long files;
    private long declared;

    Entries(Consumer<ManifestRow> rows) {
      this.rows = rows;
    }

    void add(Line line) {
      Matcher key = KEY.matcher(line.text());
      Matcher count = COUNT.matcher(line.text());
      if (key.matches()) {
        add(Long.parseLong(key.group(2)), isFile(key), value(line, key));
      } else if (count.matches()) {
        declared = Long.parseLong(count.group(1));
      } else if (line.text().regionMatches(true, 0, "File", 0, 4) || isBarePath(line)) {
        String why = SafeText.value(line.text()) + " is not an entry; write it like File1=a.mp3";
        rows.accept(line.badRow(List.of(""), why));
      }
    }

    private static boolean isBarePath(Line line) {
      return FileNames.isMedia(line.path()) && !line.text().matches("(?s)[#;].*|\\w++\\h*+=.*");
    }

    private void add(long number, boolean isFile, Line value) {
      Entry earlier = pending.get(number);
      // Playlists that were joined end to end repeat their numbers.
      if (earlier != null && (isFile ? earlier.file : earlier.title) != null) {
        emit(number, List.of());
      }
      Entry entry = pending.computeIfAbsent(number, unused -> new Entry());
      if (isFile) {
        entry.file = value;
        files++;
      } else {
        entry.title = value;
      }
      int chars = value.text().length() + CHARS_PER_LINE_OBJECT;
      entry.chars += chars;
      pendingChars += chars;
      while (pendingChars > MAX_PENDING_CHARS) {
        emit(pending.firstKey(), List.of());
      }
    }

    void finish() {
      String shortfall =
          "the playlist has %s files but NumberOfEntries is %s, so it may be truncated"
              .formatted(files, declared);
      while (!pending.isEmpty()) {
        boolean warn = pending.size() == 1 && files < declared;
        emit(pending.firstKey(), warn ? List.of(shortfall) : List.of());
      }
    }

    private void emit(long number, List<String> notes) {
      Entry entry = Objects.requireNonNull(pending.remove(number));
      pendingChars -= entry.chars;
      Line title = entry.title;
      if (entry.file != null) {
        rows.accept(entry.file.titledRow(title, notes));
      } else if (title != null) {
        rows.accept(
            title.badRow(
                List.of("", title.text()),
                "Title%s has no File%s near it; add the path, or remove the line"
                    .formatted(number, number)));
      }
    }
  }
}
