package io.stemline.options;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Yaml;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads a {@code --config} file: YAML or JSON whose keys are the long names of options. */
final class ConfigFile {
  private ConfigFile() {}

  /**
   * Returns each key's values exactly as typed, so {@code 010} does not become a number. A list
   * gives one value per item, and a map gives one {@code name=value} per entry.
   */
  static Map<String, List<String>> read(String file) {
    try (JsonParser parser = new YAMLFactory().createParser(text(file))) {
      parser.enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);
      Map<String, List<String>> values = new LinkedHashMap<>();
      JsonToken first = parser.nextToken();
      if (first != null && first != JsonToken.START_OBJECT) {
        throw new UsageException(file + " must contain lines such as \"output: out\".");
      }
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String key = parser.currentName();
        if (values.put(key, values(parser, file, key)) != null) {
          throw new UsageException(file + " has the key " + key + " twice.");
        }
      }
      return values;
    } catch (JsonProcessingException e) {
      // The parser's own message quotes the line, which may hold a secret.
      throw new UsageException(
          "%s is not valid YAML, or repeats a key, near line %d."
              .formatted(file, e.getLocation() == null ? 1 : e.getLocation().getLineNr()));
    } catch (IOException e) {
      throw new UsageException("Cannot read the config file: " + Exceptions.describe(e), e);
    }
  }

  private static String text(String file) throws IOException {
    byte[] bytes = Files.readAllBytes(Path.of(file));
    try {
      return Yaml.decode(bytes);
    } catch (IllegalArgumentException e) {
      throw new UsageException(file + " is not UTF-8. Save it as UTF-8.", e);
    }
  }

  private static List<String> values(JsonParser parser, String file, String key)
      throws IOException {
    JsonToken start = parser.nextToken();
    if (!start.isStructStart()) {
      return start == JsonToken.VALUE_NULL ? List.of() : List.of(scalar(parser));
    }
    List<String> values = new ArrayList<>();
    for (JsonToken token = parser.nextToken(); !token.isStructEnd(); token = parser.nextToken()) {
      if (token.isStructStart()) {
        throw new UsageException(file + ": the value of " + key + " is nested too deeply.");
      }
      if (token != JsonToken.FIELD_NAME) {
        values.add(
            (start == JsonToken.START_OBJECT ? parser.currentName() + "=" : "") + scalar(parser));
      }
    }
    return values;
  }

  private static String scalar(JsonParser parser) throws IOException {
    return parser.currentToken().isBoolean()
        ? String.valueOf(parser.getBooleanValue())
        : parser.getText();
  }
}
