package io.stemline.separation.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.JsonSchema;
import com.networknt.schema.JsonSchemaFactory;
import com.networknt.schema.SpecVersion;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.testing.Shared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The published schema, held against the parser. */
class SchemaTest {
  private static JsonNode published;
  private static JsonSchema schema;

  @BeforeAll
  static void readSchema() throws IOException {
    published = Json.MAPPER.readTree(Shared.inRepository("docs/descriptor.schema.json").toFile());
    schema = JsonSchemaFactory.getInstance(SpecVersion.VersionFlag.V202012).getSchema(published);
  }

  private static ObjectNode builtIn(String name) throws IOException {
    return (ObjectNode) Json.MAPPER.readTree(Models.resource(name + ".json").orElseThrow());
  }

  private static ModelDescriptor parse(JsonNode tree) throws IOException {
    ModelDescriptor parsed = Descriptors.parse(Json.MAPPER.writeValueAsBytes(tree), "test");
    if (!parsed.isEnsemble()) {
      Families.of(parsed, InferenceOptions.NONE);
    }
    return parsed;
  }

  @Test
  void everyBuiltInAndExportedDescriptorIsValidAsWrittenAndAsStored() throws IOException {
    List<Path> files;
    try (Stream<Path> shipped = Files.walk(Shared.inRepository("transforms/src"))) {
      files =
          shipped
              .filter(file -> file.toString().matches(".*/(model|families/.*)/[^/]*\\.json"))
              .toList();
    }
    assertThat(files).hasSizeGreaterThanOrEqualTo(Models.BUILT_IN.size());
    for (Path file : files) {
      JsonNode tree = Json.MAPPER.readTree(file.toFile());
      if (tree.has("family")) {
        assertThat(schema.validate(tree)).as(file.toString()).isEmpty();
        JsonNode stored = Json.MAPPER.readTree(Json.line(parse(tree)));
        assertThat(schema.validate(stored)).as(file + ", stored").isEmpty();
        assertThat(parse(stored)).isEqualTo(parse(tree));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "spleeter-2stems, '',                 ''",
    "spleeter-2stems, /graph,             /properties/graph",
    "spleeter-2stems, /weights,           /properties/weights",
    "spleeter-2stems, /weights/sources/0, /$defs/sources/items",
    "spleeter-2stems, /host,              /$defs/magnitude",
    "htdemucs,        /published_sdr,     /properties/published_sdr",
    "htdemucs,        /host,              /$defs/waveform",
    "htdemucs_ft,     /members/0,         /properties/members/items",
    "Kim_Vocal_2,     /host,              /$defs/spectral",
    "gtcrn,           /host,              /$defs/streaming"
  })
  void theSchemaHasExactlyTheKeysThatTheParserKnows(String model, String place, String rule)
      throws IOException {
    ObjectNode tree = builtIn(model);
    ((ObjectNode) tree.at(place)).put("unheard_of", 1);
    assertThat(schema.validate(tree)).isNotEmpty();
    UnrecognizedPropertyException refusal =
        (UnrecognizedPropertyException) catchThrowable(() -> parse(tree)).getCause();
    assertThat(published.at(rule).get("properties").fieldNames())
        .toIterable()
        .filteredOn(key -> !key.equals("$schema"))
        .containsExactlyInAnyOrderElementsOf(
            refusal.getKnownPropertyIds().stream().map(String::valueOf).toList());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''               | $schema     | "x.json"                 | true
          ''               | checked     |                          | true
          /graph           | sha256      |                          | true
          /graph           | bytes       |                          | true
          /graph           | sources     |                          | true
          ''               | licence     |                          | false
          ''               | graph       |                          | false
          ''               | graph       | {"file": "a.onnx"}       | false
          ''               | revision    | 0                        | false
          ''               | name        | "a@1"                    | false
          ''               | family      | "other"                  | false
          ''               | channels    | 3                        | false
          ''               | sample_rate | 44                       | false
          ''               | checked     | "maybe"                  | false
          /published_sdr   | source      |                          | false
          /graph           | sha256      | "abc"                    | false
          /graph           | file        | "a.th"                   | false
          /graph/sources/0 | url         | "http://127.0.0.1/a.pth" | false
          /graph/sources/0 | url         | "file:///a.onnx"         | false
          /graph/sources/0 | kind        | "pypi"                   | false
          """)
  void theSchemaAndTheParserAgree(String place, String key, String value, boolean valid)
      throws IOException {
    ObjectNode tree = builtIn("htdemucs");
    ObjectNode parent = (ObjectNode) tree.at(place);
    parent.remove(key);
    if (value != null) {
      parent.set(key, Json.MAPPER.readTree(value));
    }
    assertThat(schema.validate(tree).isEmpty()).isEqualTo(valid);
    Throwable refusal = catchThrowable(() -> parse(tree));
    if (valid) {
      assertThat(refusal).isNull();
    } else {
      assertThat(refusal).isInstanceOf(UsageException.class);
    }
  }
}
