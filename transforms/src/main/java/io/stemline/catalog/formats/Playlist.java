package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.manifest.TextManifest;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Lines of an M3U playlist: paths, each perhaps after an {@code #EXTINF} line with its title. */
record Playlist(TextRange range, TextEncoding encoding) implements TextManifest {
  private static final String INFO = "#EXTINF:";
  private static final List<String> STREAM_TAGS =
      List.of("#EXT-X-TARGETDURATION", "#EXT-X-STREAM-INF");

  static Manifest inspect(TextSample head, Storage storage) throws IOException {
    List<Line> lines = Line.sample(head);
    if (lines.stream().anyMatch(line -> STREAM_TAGS.stream().anyMatch(line.text()::startsWith))) {
      throw head.usageError(
          "is an HLS stream's index, which lists segments of one recording. Join them into one file, and use that file as the input.");
    }
    if (head.isComplete() && Line.sample(head, Playlist::isPath).isEmpty()) {
      throw new NoRowsException(head.location(), "lists no file. Write one path per line.");
    }
    return new Playlist(
        head.all(), Line.detectEncoding(head, line -> isPath(line) ? line.path() : "", storage));
  }

  @Override
  public Manifest over(TextRange piece) {
    return new Playlist(piece, encoding);
  }

  @Override
  public boolean mayEnd(RecordScanner.Raw record) {
    return isPath(Line.of(encoding, record));
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    Columns columns = Columns.of(location(), List.of("uri", "title"), List.of(), '.');
    AtomicReference<@Nullable Line> info = new AtomicReference<>();
    Consumer<@Nullable Line> unmatched =
        line -> {
          if (line != null) {
            rows.row(
                columns, line.badRow(List.of("", title(line)), "no path follows this #EXTINF"));
          }
        };
    range.read(
        storage,
        syntax(),
        record -> {
          Line line = Line.of(encoding, record);
          if (isPath(line)) {
            rows.row(columns, row(line, info.getAndSet(null)));
          } else if (line.text().regionMatches(true, 0, INFO, 0, INFO.length())) {
            unmatched.accept(info.getAndSet(line));
          }
        },
        (clause, line) -> {
          info.set(null);
          rows.unreadable(clause, line);
        });
    unmatched.accept(info.get());
  }

  private static ManifestRow row(Line path, @Nullable Line info) {
    return path.titledRow(info == null ? null : info.withText(title(info)), List.of());
  }

  /** The text after the duration and after any attributes such as {@code group="a, b"}. */
  private static String title(Line info) {
    boolean quoted = false;
    for (int i = 0; i < info.text().length(); i++) {
      quoted ^= info.text().charAt(i) == '"';
      if (!quoted && info.text().charAt(i) == ',') {
        return Whitespace.strip(info.text().substring(i + 1));
      }
    }
    return "";
  }

  private static boolean isPath(Line line) {
    return !line.isFiller() && !line.text().startsWith("#");
  }
}
