package io.stemline.dataset.recipe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.JsonSchemaFactory;
import com.networknt.schema.PathType;
import com.networknt.schema.SchemaValidatorsConfig;
import com.networknt.schema.SpecVersion;
import com.networknt.schema.ValidationMessage;
import io.stemline.core.serialization.Json;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Validates a recipe against the published JSON Schema, which also supplies the defaults. */
final class RecipeSchema {
  private RecipeSchema() {}

  /**
   * Validates a recipe, and fills in the defaults of missing keys.
   *
   * @throws IllegalArgumentException with a message that lists every error
   */
  static void validateAndFill(ObjectNode recipe) throws IOException {
    JsonNode schema = Json.MAPPER.readTree(RecipeSchema.class.getResource("recipe.schema.json"));
    SchemaValidatorsConfig config =
        SchemaValidatorsConfig.builder()
            .locale(Locale.ROOT)
            .pathType(PathType.JSON_POINTER)
            .build();
    JsonSchemaFactory factory = JsonSchemaFactory.getInstance(SpecVersion.VersionFlag.V202012);
    Set<ValidationMessage> found = factory.getSchema(schema, config).validate(recipe);
    List<String> errors = found.stream().map(RecipeSchema::describe).sorted().toList();
    if (!errors.isEmpty()) {
      throw new IllegalArgumentException(String.join("; ", errors));
    }
    fillDefaults(recipe, schema, "");
  }

  private static String describe(ValidationMessage error) {
    String path = error.getInstanceLocation().toString().replaceFirst("^/", "").replace('/', '.');
    String prefix = path.isEmpty() ? "" : path + ".";
    return switch (error.getType()) {
      case "additionalProperties" -> "there is no key " + prefix + error.getProperty();
      case "required" -> "it lacks " + prefix + error.getProperty();
      case "pattern", "propertyNames" ->
          path
              + ": a stem's name is up to 31 lowercase letters, digits, _ and -, and is not mixture";
      default -> path + ": " + error.getError();
    };
  }

  private static void fillDefaults(JsonNode value, JsonNode schema, String path) {
    if (schema.path("maxItems").asInt() == 2 && value.get(0).asDouble() > value.get(1).asDouble()) {
      throw new IllegalArgumentException(path + " must go from low to high");
    }
    for (Map.Entry<String, JsonNode> key : schema.path("properties").properties()) {
      if (!value.has(key.getKey()) && key.getValue().has("default")) {
        ((ObjectNode) value).set(key.getKey(), key.getValue().get("default").deepCopy());
      }
      if (value.has(key.getKey())) {
        String prefix = path.isEmpty() ? "" : path + ".";
        fillDefaults(value.get(key.getKey()), key.getValue(), prefix + key.getKey());
      }
    }
  }
}
