package io.stemline.catalog.formats;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns lines of JSON into rows, with the keys for columns. */
final class JsonRows {
  private static final int MAX_SHAPES = 256;
  private static final ObjectMapper MAPPER =
      JsonMapper.builder()
          // Python writes NaN for a missing number.
          .enable(
              JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS,
              JsonReadFeature.ALLOW_TRAILING_COMMA,
              JsonReadFeature.ALLOW_SINGLE_QUOTES,
              JsonReadFeature.ALLOW_JAVA_COMMENTS)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(
              DeserializationFeature.FAIL_ON_TRAILING_TOKENS,
              DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
          .build();

  /** A line's row. {@code lhotse} tells that the line is a Lhotse recording or cut. */
  record Parsed(Columns columns, ManifestRow row, boolean lhotse) {
    String path() {
      return row.cell(columns.uri());
    }
  }

  /**
   * The cache key for a row's columns. It contains everything that they depend on, so every part of
   * a manifest gets the same result.
   */
  private record Shape(List<String> names, List<Boolean> media) {}

  private final Location manifest;
  private final ManifestSettings settings;
  private final Columns unknown;
  private final Map<Shape, Columns> shapes = new HashMap<>();

  JsonRows(Location manifest, ManifestSettings settings) {
    this.settings = settings;
    this.manifest = manifest;
    this.unknown = Columns.of(manifest, List.of("uri"), List.of(), '.');
  }

  Parsed parse(Line line) {
    String text = line.text();
    JsonNode object;
    try {
      object = MAPPER.readTree(text.endsWith("},") ? text.substring(0, text.length() - 1) : text);
    } catch (JsonProcessingException | NumberFormatException e) {
      // The parser's own message may repeat a secret.
      boolean twice = String.valueOf(e.getMessage()).startsWith("Duplicate field");
      return bad(
          line,
          SafeText.value(text) + (twice ? " has a key twice" : " is not one valid JSON object"));
    }
    if (!object.isObject()) {
      return bad(line, SafeText.value(text) + " is not an object such as {\"uri\": \"a.mp3\"}");
    }
    List<String> names = keysOf(object);
    if (names.stream().anyMatch(name -> Columns.hasUriColumn(name, settings))) {
      return row(line, object, null);
    }
    Optional<LhotseRow> lhotse =
        settings.columns().containsKey("uri") ? Optional.empty() : LhotseRow.of(object);
    if (lhotse.isPresent()) {
      List<String> warnings =
          Stream.concat(line.warnings().stream(), lhotse.get().warnings().stream()).toList();
      Line warned = new Line(line.number(), text, warnings, line.error());
      return row(warned, lhotse.get().fields(), lhotse.get());
    }
    return bad(
        line,
        LhotseRow.isSupervision(object)
            ? "a Lhotse supervision names no audio file; use the cuts or the recordings instead"
            : "no key names the input: there are %s; name one uri (or path, file, url or audio), or add --column uri=NAME"
                .formatted(names.isEmpty() ? "none" : SafeText.values(names)));
  }

  private static List<String> keysOf(JsonNode object) {
    return object.properties().stream().map(Map.Entry::getKey).toList();
  }

  private Parsed row(Line line, JsonNode object, @Nullable LhotseRow lhotse) {
    List<String> names = keysOf(object);
    List<JsonNode> values = object.properties().stream().map(Map.Entry::getValue).toList();
    List<String> cells = CellText.of(names, values, settings);
    try {
      Columns columns = columns(new Shape(names, cells.stream().map(FileNames::isMedia).toList()));
      Optional<String> error =
          Optional.ofNullable(lhotse)
              .flatMap(LhotseRow::error)
              .or(() -> CellText.error(columns, values));
      ManifestRow row = error.map(why -> line.badRow(cells, why)).orElseGet(() -> line.row(cells));
      return new Parsed(columns, row, lhotse != null);
    } catch (UsageException e) {
      return bad(
          line,
          "two of the keys %s have the same meaning; keep only one, and use uri for the input"
              .formatted(SafeText.values(names)));
    }
  }

  private Columns columns(Shape shape) {
    if (shapes.size() > MAX_SHAPES) {
      shapes.clear();
    }
    return shapes.computeIfAbsent(
        shape,
        key ->
            Columns.of(
                manifest,
                settings,
                key.names(),
                List.of(key.media().stream().map(media -> media ? "any.wav" : "").toList()),
                '.'));
  }

  private Parsed bad(Line line, String why) {
    return new Parsed(unknown, line.badRow(List.of(), why), false);
  }
}
