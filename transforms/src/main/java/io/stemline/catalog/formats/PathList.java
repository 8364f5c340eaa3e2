package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.manifest.TextManifest;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Lines of a plain list, each of which is a path. */
record PathList(TextRange range, TextEncoding encoding) implements TextManifest {
  private static final Pattern SEPARATOR = Pattern.compile("[\t,;|]");

  static Manifest inspect(TextSample head, Storage storage) throws IOException {
    List<Line> lines = Line.sample(head);
    // Spreadsheets save tab-separated tables as .txt.
    if (lines.stream()
        .takeWhile(line -> !FileNames.isMedia(line.path()))
        .anyMatch(line -> isTableHeader(line, head.settings()))) {
      return CsvSniffer.inspect(head, storage);
    }
    List<Line> paths = lines.stream().filter(PathList::isRow).toList();
    if (paths.isEmpty() && head.isComplete()) {
      throw new NoRowsException(head.location(), "is empty. Write one path per line.");
    }
    if (!paths.isEmpty()
        && paths.stream()
            .map(Line::path)
            .noneMatch(path -> FileNames.isMedia(path) && !path.contains("\t"))
        && !ManifestPaths.exists(
            paths.get(0).path(), ManifestPaths.base(head.location(), head.settings()), storage)) {
      throw head.usageError(
          ("is not a list of audio or video files: line %s contains %s. Write one path per line, or"
                  + " name the columns in a first line, with uri for the path.")
              .formatted(paths.get(0).number(), SafeText.value(paths.get(0).text())));
    }
    return new PathList(
        head.all(), Line.detectEncoding(head, line -> isRow(line) ? line.path() : "", storage));
  }

  @Override
  public Manifest over(TextRange piece) {
    return new PathList(piece, encoding);
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    Columns columns = Columns.of(location(), List.of("uri"), List.of(), '.');
    range.read(
        storage,
        syntax(),
        record -> {
          Line line = Line.of(encoding, record);
          if (isRow(line)) {
            rows.row(columns, row(line));
          }
        },
        rows::unreadable);
  }

  private static ManifestRow row(Line line) {
    List<String> cells = List.of(line.path());
    return line.text().contains("\t")
        ? line.badRow(
            cells, SafeText.value(line.text()) + " contains a tab; a list has one path per line")
        : line.row(cells);
  }

  /** A name such as "#1.mp3" is a row, and not a comment. */
  private static boolean isRow(Line line) {
    boolean remark = line.text().startsWith("#") || Columns.hasUriColumn(line.text());
    return !line.isFiller() && (!remark || FileNames.isMedia(line.path()));
  }

  private static boolean isTableHeader(Line line, ManifestSettings settings) {
    String[] cells = SEPARATOR.split(line.text(), -1);
    return cells.length > 1
        && !line.text().startsWith("#")
        && Arrays.stream(cells).anyMatch(cell -> Columns.hasUriColumn(cell, settings));
  }
}
