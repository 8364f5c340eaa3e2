package io.stemline.catalog.formats;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.formats.CueParser.File;
import io.stemline.catalog.formats.CueParser.Sheet;
import io.stemline.catalog.formats.CueParser.Track;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.GeneratesIds;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Utf8;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A cue sheet, which has a row for each audio track.
 *
 * @param folder the base of relative paths
 */
record CueSheet(TextRange range, TextEncoding encoding, Location folder) implements GeneratesIds {
  private static final List<String> LABELS =
      List.of(
          "title",
          "artist",
          "album",
          "album_artist",
          "track",
          "disc",
          "date",
          "genre",
          "composer",
          "isrc");
  private static final List<String> COLUMNS =
      Stream.concat(Stream.of("uri", "id", "offset_s", "duration_s"), LABELS.stream()).toList();
  private static final int MAX_NAME_BYTES = 200;

  static Manifest inspect(TextSample head, Storage storage) throws IOException {
    if (!head.isComplete()) {
      throw head.usageError("has 2 MiB or more, which is too large for a cue sheet.");
    }
    if (Line.sample(head, line -> line.text().regionMatches(true, 0, "TRACK", 0, 5)).isEmpty()) {
      throw new NoRowsException(
          head.location(), "has no TRACK line. Use the audio file itself as the input.");
    }
    Location folder =
        Objects.requireNonNullElse(head.settings().audioRoot(), head.location().parent());
    CueFiles files = new CueFiles(head.location(), folder, storage);
    try {
      return new CueSheet(
          head.all(), Line.detectEncoding(head, line -> legacyPath(line, files), storage), folder);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  /** A file shows the code page of its name even if its extension has changed. */
  private static String legacyPath(Line line, CueFiles files) {
    String name = CueParser.file(line).map(File::name).orElse("");
    try {
      return name.chars().allMatch(c -> c < 0x80)
          ? name
          : files.sameBaseName(name).map(Location::uri).orElse(name);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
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
    List<Line> lines = new ArrayList<>();
    Map<Long, String> damage = new HashMap<>();
    range.read(
        storage,
        RecordScanner.Syntax.lines(encoding),
        record ->
            Optional.of(Line.of(encoding, record))
                .filter(line -> !line.isFiller())
                .ifPresent(lines::add),
        (clause, line) -> damage.put(line, clause));
    if (!damage.isEmpty()) {
      // The last track that was read would take in all the lost ones.
      damage.forEach((line, clause) -> rows.unreadable(clause, line));
      return;
    }
    try {
      emit(CueParser.parse(lines), new CueFiles(location(), folder, storage), rows);
    } catch (CueParser.BadSheet e) {
      refuse(e.line, Objects.requireNonNull(e.getMessage()), rows);
    }
  }

  private void refuse(long line, String clause, Rows rows) {
    rows.unreadable(
        "no track of %s was read, because on line %s, %s"
            .formatted(location().name(), line, clause),
        line);
  }

  private void emit(Sheet sheet, CueFiles files, Rows rows) throws IOException {
    if (sheet.tracks().stream().noneMatch(Track::audio)) {
      refuse(1, "the sheet starts a disc that has no audio track", rows);
      return;
    }
    Columns columns = Columns.of(location(), COLUMNS, List.of(), '.');
    List<String> notes = new ArrayList<>(omissions(sheet));
    for (File file : sheet.files()) {
      List<CueSpan> spans = CueSpan.of(file, sheet.tracks().get(0));
      if (spans.isEmpty()) {
        continue;
      }
      CueFiles.Found found = files.find(file.name(), sheet.files().size() == 1);
      for (CueSpan span : spans) {
        rows.row(columns, row(sheet, file, found, span, notes));
        notes.clear();
      }
    }
  }

  private static List<String> omissions(Sheet sheet) {
    return Stream.concat(
            sheet.tracks().stream()
                .filter(track -> !track.audio())
                .map(
                    track ->
                        "the cue sheet's track " + track.number() + " is data, and was skipped"),
            sheet.files().stream()
                .filter(file -> file.indexes().isEmpty())
                .map(
                    file ->
                        "the cue sheet's file %s starts no track, and was skipped"
                            .formatted(SafeText.value(file.name()))))
        .toList();
  }

  private ManifestRow row(
      Sheet sheet, File file, CueFiles.Found found, CueSpan span, List<String> notes) {
    Map<String, String> tags = tags(sheet, span);
    Long end = span.end();
    List<String> cells =
        new ArrayList<>(
            List.of(
                found.path(),
                id(tags),
                seconds(span.start()),
                end == null ? "" : seconds(end - span.start())));
    LABELS.forEach(label -> cells.add(tags.getOrDefault(label, "")));
    List<String> warnings =
        Stream.of(
                notes,
                file.line().warnings(),
                sheet.album().warnings(),
                span.track().details().warnings(),
                Stream.ofNullable(found.warning()).toList())
            .flatMap(List::stream)
            .distinct()
            .toList();
    boolean raw =
        List.of("BINARY", "MOTOROLA").contains(file.type().toUpperCase(Locale.ROOT))
            && !FileNames.isMedia(found.path());
    String error =
        raw
            ? SafeText.value(file.name())
                + " is a raw disc image; convert it to WAV or FLAC with the same base name"
            : found.warning() == null ? file.line().error() : null;
    return new ManifestRow(span.track().line().number(), cells, warnings, error).withTags(tags);
  }

  private static Map<String, String> tags(Sheet sheet, CueSpan span) {
    Map<String, String> tags = new HashMap<>(sheet.album().tags());
    Optional.ofNullable(tags.remove("title")).ifPresent(title -> tags.put("album", title));
    Optional.ofNullable(tags.get("artist")).ifPresent(artist -> tags.put("album_artist", artist));
    int number = span.track().number();
    if (span.pregap()) {
      // On a CD player, the audio before a track counts towards the previous number.
      number = Math.max(0, number - 1);
      tags.put("title", "Pregap");
    } else {
      tags.putAll(span.track().details().tags());
    }
    tags.put("track", String.valueOf(number));
    if (span.start() > 0 || span.end() != null) {
      // The image's own title is the album's, and an empty tag removes it.
      tags.putIfAbsent("title", "");
    }
    return tags;
  }

  /** For example, "Album/03 Title" in Album.cue or Album.flac.cue. */
  private String id(Map<String, String> tags) {
    String name = location().name().replaceFirst("(?i)\\.cue(\\.\\w+)?$", "");
    String album = segment(FileNames.isMedia(name) ? FileNames.withoutExtension(name) : name);
    String number = tags.getOrDefault("track", "");
    String track = (number.length() < 2 ? "0" : "") + number + " " + tags.getOrDefault("title", "");
    return (album.isEmpty() ? "_" : album) + "/" + segment(track);
  }

  /** A folder name that Windows accepts too. */
  private static String segment(String text) {
    return Utf8.truncate(text.replaceAll("[\\p{Cc}/\\\\:*?\"<>|]", "_"), MAX_NAME_BYTES)
        .replaceFirst("[. ]+$", "");
  }

  private static String seconds(long cdFrames) {
    return BigDecimal.valueOf(cdFrames)
        .divide(BigDecimal.valueOf(Excerpt.CD_FRAMES_PER_SECOND), 12, RoundingMode.HALF_EVEN)
        .toPlainString();
  }
}
