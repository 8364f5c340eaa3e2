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

/** The published schema, which is also what checks a recipe and gives it its defaults. */
final class RecipeSchema {
  private RecipeSchema() {}

  /**
   * Checks a recipe, and fills in what it leaves out.
   *
   * @throws IllegalArgumentException with a clause for each fault
   */
  static void complete(ObjectNode recipe) throws IOException {
    JsonNode schema = Json.MAPPER.readTree(RecipeSchema.class.getResource("recipe.schema.json"));
    SchemaValidatorsConfig config =
        SchemaValidatorsConfig.builder()
            .locale(Locale.ROOT)
            .pathType(PathType.JSON_POINTER)
            .build();
    List<String> faults =
        JsonSchemaFactory.getInstance(SpecVersion.VersionFlag.V202012)
            .getSchema(schema, config)
            .validate(recipe)
            .stream()
            .map(RecipeSchema::describe)
            .sorted()
            .toList();
    if (!faults.isEmpty()) {
      throw new IllegalArgumentException(String.join("; ", faults));
    }
    fill(recipe, schema, "");
  }

  private static String describe(ValidationMessage fault) {
    String path = fault.getInstanceLocation().toString().replaceFirst("^/", "").replace('/', '.');
    String prefix = path.isEmpty() ? "" : path + ".";
    return switch (fault.getType()) {
      case "additionalProperties" -> "there is no key " + prefix + fault.getProperty();
      case "required" -> "it lacks " + prefix + fault.getProperty();
      case "pattern", "propertyNames" ->
          path + ": a stem's name is up to 31 small letters, digits, _ and -, and is not mixture";
      default -> path + ": " + fault.getError();
    };
  }

  private static void fill(JsonNode value, JsonNode schema, String path) {
    if (schema.path("maxItems").asInt() == 2 && value.get(0).asDouble() > value.get(1).asDouble()) {
      throw new IllegalArgumentException(path + " must go from low to high");
    }
    for (Map.Entry<String, JsonNode> key : schema.path("properties").properties()) {
      if (!value.has(key.getKey()) && key.getValue().has("default")) {
        ((ObjectNode) value).set(key.getKey(), key.getValue().get("default").deepCopy());
      }
      if (value.has(key.getKey())) {
        fill(
            value.get(key.getKey()),
            key.getValue(),
            (path.isEmpty() ? "" : path + ".") + key.getKey());
      }
    }
  }
}
