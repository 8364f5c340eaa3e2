package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.HasAudioFolder;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.manifest.TextManifest;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The utterances of a Kaldi data folder. Each batch of rows is joined with one pass over the other
 * files, so memory is bounded and the files need not be sorted.
 *
 * @param range lines of {@code segments} or, if there is no such file, of {@code wav.scp}
 * @param recordings {@code wav.scp}, if the rows are segments
 * @param labels the files that give each utterance a label, by the label's name
 */
record KaldiManifest(
    TextRange range,
    TextEncoding encoding,
    @Nullable KaldiTable recordings,
    Map<String, KaldiTable> labels,
    Location audioFolder)
    implements TextManifest, HasAudioFolder {
  private static final int BATCH_ROWS = 50_000;
  private static final int PATH_PROBES = 3;
  private static final Pattern ARCHIVE_OFFSET = Pattern.compile(":\\d+(\\[[\\d:,]*\\])?$");
  private static final ManifestSettings WITH_END =
      new ManifestSettings(null, null, Map.of("offset_s", "start", "end", "end"));

  static Manifest inspect(TextSample head, Storage storage) throws IOException {
    requireRows(head);
    Map<String, KaldiTable> labels = new LinkedHashMap<>();
    sibling(head, "text", storage).ifPresent(text -> labels.put("text", KaldiTable.of(text)));
    sibling(head, "utt2spk", storage).ifPresent(text -> labels.put("speaker", KaldiTable.of(text)));
    // Other lists in the folder, such as spk1.scp, are keyed by utterance.
    Optional<TextSample> segments =
        head.location().name().startsWith("wav.")
            ? sibling(head, "segments", storage)
            : Optional.empty();
    TextSample rows = segments.orElse(head);
    requireRows(rows);
    return new KaldiManifest(
        rows.all(),
        rows.encoding(),
        segments.isPresent() ? KaldiTable.of(head) : null,
        labels,
        audioFolder(head, storage));
  }

  private static void requireRows(TextSample head) throws IOException {
    if (head.isComplete() && Line.sample(head).isEmpty()) {
      throw new NoRowsException(
          head.location(), "is empty. Write one line per recording or segment.");
    }
  }

  private static Optional<TextSample> sibling(TextSample head, String name, Storage storage)
      throws IOException {
    for (String spelling : List.of(name, name + ".gz")) {
      Optional<StoredFile> file = storage.stat(head.location().parent().resolve(spelling));
      if (file.isPresent()) {
        return Optional.of(TextSample.read(file.get(), head.settings(), storage));
      }
    }
    return Optional.empty();
  }

  /** A recipe runs two levels above data/train, and its paths are relative to that folder. */
  private static Location audioFolder(TextSample head, Storage storage) throws IOException {
    Location base = ManifestPaths.base(head.location(), head.settings());
    if (head.settings().audioRoot() != null) {
      return base;
    }
    List<String> paths =
        Line.sample(head).stream()
            .map(KaldiTable::value)
            .filter(path -> pathError(path) == null)
            .limit(PATH_PROBES)
            .toList();
    for (Location folder : List.of(base, base.parent().parent())) {
      for (String path : paths) {
        if (ManifestPaths.exists(path, folder, storage)) {
          return folder;
        }
      }
    }
    return base;
  }

  @Override
  public Manifest over(TextRange piece) {
    return new KaldiManifest(piece, encoding, recordings, labels, audioFolder);
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    List<Line> batch = new ArrayList<>();
    try {
      range.read(
          storage,
          syntax(),
          record -> {
            Line line = Line.of(encoding, record);
            if (!line.isFiller()) {
              batch.add(line);
            }
            if (batch.size() == BATCH_ROWS) {
              try {
                join(batch, storage, rows);
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
              batch.clear();
            }
          },
          rows::unreadable);
    } catch (UncheckedIOException e) {
      throw Objects.requireNonNull(e.getCause());
    }
    if (!batch.isEmpty()) {
      join(batch, storage, rows);
    }
  }

  private void join(List<Line> batch, Storage storage, Rows rows) throws IOException {
    if (!tryJoin(batch, storage, rows)) {
      join(batch.subList(0, batch.size() / 2), storage, rows);
      join(batch.subList(batch.size() / 2, batch.size()), storage, rows);
    }
  }

  /** Returns false, and reports no row, if the batch needs too much memory. */
  private boolean tryJoin(List<Line> batch, Storage storage, Rows rows) throws IOException {
    List<KaldiTable> tables = new ArrayList<>(labels.values());
    if (recordings != null) {
      tables.add(recordings);
    }
    Map<KaldiTable, KaldiTable.Selection> selected = new LinkedHashMap<>();
    for (KaldiTable table : tables) {
      Function<Line, String> key =
          table.equals(recordings) ? KaldiManifest::recording : KaldiTable::key;
      Set<String> keys = batch.stream().map(key).collect(Collectors.toSet());
      Optional<KaldiTable.Selection> selection = table.select(keys, storage);
      if (selection.isEmpty()) {
        return false;
      }
      selected.put(table, selection.get());
    }
    List<String> names = new ArrayList<>(List.of("id", "uri", "start", "end", "recording"));
    names.addAll(labels.keySet());
    Columns columns = Columns.of(location(), WITH_END, names, List.of(), '.');
    batch.forEach(line -> rows.row(columns, row(line, selected)));
    return true;
  }

  private ManifestRow row(Line line, Map<KaldiTable, KaldiTable.Selection> selected) {
    String id = KaldiTable.key(line);
    List<String> warnings = new ArrayList<>(line.warnings());
    List<String> cells = new ArrayList<>(List.of(id, KaldiTable.value(line), "", "", ""));
    String error = line.error();
    if (recordings != null) {
      String segmentError =
          fillSegment(
              line, recordings, Objects.requireNonNull(selected.get(recordings)), cells, warnings);
      error = error != null ? error : segmentError;
    }
    for (KaldiTable table : labels.values()) {
      KaldiTable.Selection selection = Objects.requireNonNull(selected.get(table));
      Line label = selection.lines().get(id);
      String problem = label == null ? selection.damage() : label.error();
      if (problem != null) {
        warnings.add("the label in " + table.name() + " was left out: " + problem);
      } else if (label != null) {
        label.warnings().forEach(warning -> warnings.add("in " + table.name() + ", " + warning));
      }
      cells.add(label == null || problem != null ? "" : KaldiTable.value(label));
    }
    return new ManifestRow(
        line.number(), cells, warnings, error != null ? error : pathError(cells.get(1)));
  }

  /** Sets the cells from uri to recording, and returns the segment's error if it has one. */
  private static @Nullable String fillSegment(
      Line line,
      KaldiTable table,
      KaldiTable.Selection selection,
      List<String> cells,
      List<String> warnings) {
    String[] fields = KaldiTable.BLANKS.split(line.text(), -1);
    cells.set(1, "");
    if (fields.length != 4) {
      return SafeText.value(line.text())
          + " is not a segment; write four fields: the utterance, the recording, the start and the end";
    }
    cells.set(2, fields[2]);
    cells.set(3, fields[3]);
    cells.set(4, fields[1]);
    Line path = selection.lines().get(fields[1]);
    if (path == null) {
      return "the recording %s is not in %s; %s"
          .formatted(
              SafeText.value(fields[1]),
              table.name(),
              Objects.requireNonNullElse(selection.damage(), "add it there"));
    }
    cells.set(1, KaldiTable.value(path));
    path.warnings().forEach(warning -> warnings.add("in " + table.name() + ", " + warning));
    String error = path.error() != null ? path.error() : pathError(cells.get(1));
    return error == null
        ? null
        : "line %d of %s cannot be used: %s".formatted(path.number(), table.name(), error);
  }

  private static String recording(Line segment) {
    return KaldiTable.BLANKS.split(KaldiTable.value(segment), 2)[0];
  }

  private static @Nullable String pathError(String path) {
    if (path.endsWith("|") || path.startsWith("|") || path.equals("-")) {
      return SafeText.value(path)
          + " is a command or a pipe, and commands are never run; write the path of the audio file instead";
    }
    return ARCHIVE_OFFSET.matcher(path).find()
        ? SafeText.value(path)
            + " is a position in a Kaldi archive; write the path of an audio file instead"
        : null;
  }
}
