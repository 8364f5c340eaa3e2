package io.stemline.catalog.formats;

import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A file of a Kaldi data folder. Each line has a key, blanks, and a value. */
record KaldiTable(TextRange range, TextEncoding encoding) implements Serializable {
  static final Pattern BLANKS = Pattern.compile("[ \t]+");
  private static final long MAX_SELECTED_CHARS = 8 << 20;

  /**
   * The lines of some keys.
   *
   * @param damage why the end of the file could not be read
   */
  record Selection(Map<String, Line> lines, @Nullable String damage) {}

  static KaldiTable of(TextSample head) {
    return new KaldiTable(head.all(), head.encoding());
  }

  static String key(Line line) {
    return BLANKS.split(line.text(), 2)[0];
  }

  static String value(Line line) {
    String[] fields = BLANKS.split(line.text(), 2);
    return fields.length < 2 ? "" : fields[1];
  }

  String name() {
    return range.file().location().name();
  }

  /** Reads the file once, in any order. Empty if the lines of several keys need too much memory. */
  Optional<Selection> select(Set<String> keys, Storage storage) throws IOException {
    Map<String, Line> lines = new HashMap<>();
    AtomicLong chars = new AtomicLong();
    AtomicReference<@Nullable String> damage = new AtomicReference<>();
    range.read(
        storage,
        RecordScanner.Syntax.lines(encoding),
        record -> {
          Line line = Line.of(encoding, record);
          String key = key(line);
          if (!keys.contains(key) || chars.get() > MAX_SELECTED_CHARS) {
            return;
          }
          Line first = lines.putIfAbsent(key, line);
          if (first == null) {
            chars.addAndGet(line.text().length());
          } else if (first.error() == null && !value(first).equals(value(line))) {
            String error = "line " + line.number() + " has the same key with another value";
            lines.put(key, new Line(first.number(), first.text(), first.warnings(), error));
          }
        },
        (clause, line) -> damage.set(clause));
    return chars.get() > MAX_SELECTED_CHARS && keys.size() > 1
        ? Optional.empty()
        : Optional.of(new Selection(lines, damage.get()));
  }
}
