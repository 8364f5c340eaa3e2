package io.stemline.core.serialization;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import java.nio.charset.StandardCharsets;
import org.yaml.snakeyaml.LoaderOptions;

/** Reads YAML, which includes JSON. */
public final class Yaml {
  private static final ObjectMapper MAPPER = mapper();

  private Yaml() {}

  /**
   * The document's tree.
   *
   * @throws IllegalArgumentException if it is invalid; the message gives the line and the cause,
   *     and does not quote the content
   */
  public static JsonNode parse(byte[] bytes) {
    String text = decode(bytes);
    try {
      return MAPPER.readTree(text);
    } catch (JsonProcessingException e) {
      // The parser's exception is not kept as the cause, because it quotes the text.
      throw new IllegalArgumentException("it is not YAML at " + YamlErrors.describe(e, text));
    }
  }

  /**
   * Decodes UTF-8, or UTF-16 with a byte-order mark.
   *
   * @throws IllegalArgumentException for any other encoding
   */
  public static String decode(byte[] bytes) {
    boolean wide = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe;
    return StrictText.of(bytes, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8)
        .orElseThrow(() -> new IllegalArgumentException("it is not UTF-8; save it as UTF-8"))
        .replaceFirst("^\uFEFF", "");
  }

  private static ObjectMapper mapper() {
    LoaderOptions options = new LoaderOptions();
    options.setCodePointLimit(Integer.MAX_VALUE);
    return new ObjectMapper(
        YAMLFactory.builder()
            .loaderOptions(options)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build());
  }
}
