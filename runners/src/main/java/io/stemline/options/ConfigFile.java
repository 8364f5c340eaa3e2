package io.stemline.options;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Yaml;
import io.stemline.core.serialization.YamlErrors;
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
    String text = text(file);
    try (YAMLParser parser = new YAMLFactory().createParser(text)) {
      parser.enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);
      Map<String, List<String>> values = new LinkedHashMap<>();
      JsonToken first = parser.nextToken();
      if (first != null && first != JsonToken.START_OBJECT) {
        throw invalid(file, parser, "expected a key, a colon and a space, as in \"output: out\"");
      }
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String key = parser.currentName();
        if (!key.matches("[\\w. -]*")) {
          throw invalid(file, parser, "the key is not an option's name; write \"NAME: VALUE\"");
        }
        values.put(key, values(parser, file, key));
      }
      if (parser.nextToken() == JsonToken.START_OBJECT) {
        throw invalid(file, parser, "a second document starts here; remove the --- above it");
      }
      return values;
    } catch (JsonProcessingException e) {
      // The parser's own message quotes the line, which may hold a secret.
      throw new UsageException(
          "%s is not valid YAML at %s.".formatted(file, YamlErrors.describe(e, text)));
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private static UsageException invalid(String file, JsonParser parser, String cause) {
    return new UsageException(
        "%s is not valid at line %d: %s."
            .formatted(file, parser.currentTokenLocation().getLineNr(), cause));
  }

  private static UsageException unreadable(IOException cause) {
    return new UsageException("Cannot read the config file: " + Exceptions.describe(cause), cause);
  }

  private static String text(String file) {
    Path path = Path.of(file);
    try {
      return Yaml.decode(Files.readAllBytes(path));
    } catch (IOException e) {
      throw unreadable(e);
    } catch (IllegalArgumentException e) {
      throw new UsageException(file + " is not UTF-8. Save it as UTF-8.", e);
    }
  }

  private static List<String> values(YAMLParser parser, String file, String key)
      throws IOException {
    JsonToken start = parser.nextToken();
    if (!start.isStructStart()) {
      return start == JsonToken.VALUE_NULL ? List.of() : List.of(scalar(parser, file));
    }
    List<String> values = new ArrayList<>();
    for (JsonToken token = parser.nextToken(); !token.isStructEnd(); token = parser.nextToken()) {
      if (token.isStructStart()) {
        throw invalid(file, parser, "the value of " + key + " is nested too deeply");
      }
      if (token != JsonToken.FIELD_NAME) {
        values.add(
            (start == JsonToken.START_OBJECT ? parser.currentName() + "=" : "")
                + scalar(parser, file));
      }
    }
    return values;
  }

  private static String scalar(YAMLParser parser, String file) throws IOException {
    // The parser would return an alias's name in place of its value.
    if (parser.isCurrentAlias()) {
      throw invalid(file, parser, YamlErrors.SPECIAL_START);
    }
    return parser.currentToken().isBoolean()
        ? String.valueOf(parser.getBooleanValue())
        : parser.getText();
  }
}
