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
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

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

  record Parsed(Columns columns, ManifestRow row) {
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
  private final Columns unknown;
  private final Map<Shape, Columns> shapes = new HashMap<>();

  JsonRows(Location manifest) {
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
    List<String> names = object.properties().stream().map(Map.Entry::getKey).toList();
    List<JsonNode> values = object.properties().stream().map(Map.Entry::getValue).toList();
    if (names.stream().noneMatch(Columns::hasUriColumn)) {
      return bad(
          line,
          "no key names the input: there are %s; name one uri (or path, file, url or audio)"
              .formatted(names.isEmpty() ? "none" : SafeText.values(names)));
    }
    List<String> cells = CellText.of(names, values);
    try {
      Columns columns = columns(new Shape(names, cells.stream().map(FileNames::isMedia).toList()));
      Optional<String> error = CellText.error(columns, values);
      return new Parsed(
          columns, error.map(why -> line.badRow(cells, why)).orElseGet(() -> line.row(cells)));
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
                key.names(),
                List.of(key.media().stream().map(media -> media ? "any.wav" : "").toList()),
                '.'));
  }

  private Parsed bad(Line line, String why) {
    return new Parsed(unknown, line.badRow(List.of(), why));
  }
}
