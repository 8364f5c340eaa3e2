package io.stemline.separation.model;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.serialization.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Parses model descriptors strictly, with error messages that name the invalid key. */
public final class Descriptors {
  private Descriptors() {}

  /** Parses {@code tree} as a descriptor. {@code origin} identifies it in error messages. */
  public static ModelDescriptor of(JsonNode tree, String origin) {
    return strictly(tree, ModelDescriptor.class, origin);
  }

  /** A copy with another value for one key. */
  public static ModelDescriptor with(ModelDescriptor descriptor, String key, Object value) {
    ObjectNode tree = Json.MAPPER.valueToTree(descriptor);
    return of(tree.set(key, Json.MAPPER.valueToTree(value)), descriptor.name());
  }

  static ModelDescriptor parse(byte[] json, String origin) throws IOException {
    try {
      JsonNode tree = Json.MAPPER.readTree(json);
      if (tree instanceof ObjectNode keys) {
        // This key is only for text editors.
        keys.remove("$schema");
      }
      FormatVersion.requireKnown(
          tree.path("format_version").asInt(), ModelDescriptor.FORMAT_VERSION, origin);
      return strictly(tree, ModelDescriptor.class, origin);
    } catch (JsonProcessingException e) {
      throw invalid(origin, "it is not JSON (line " + e.getLocation().getLineNr() + ")", e);
    }
  }

  static <T> T strictly(JsonNode tree, Class<T> type, String origin) {
    if (!tree.isObject()) {
      throw invalid(origin, "it is not a JSON object", null);
    }
    try {
      return Json.MAPPER
          .readerFor(type)
          .with(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .readValue(tree);
    } catch (UnrecognizedPropertyException e) {
      String known = String.valueOf(e.getKnownPropertyIds());
      throw invalid(origin, "the key " + e.getPropertyName() + " is not one of " + known, e);
    } catch (JsonMappingException e) {
      String key =
          e.getPath().stream()
              .map(JsonMappingException.Reference::getFieldName)
              .filter(Objects::nonNull)
              .collect(Collectors.joining("."));
      throw invalid(
          origin,
          e.getCause() instanceof IllegalArgumentException cause
              ? String.valueOf(cause.getMessage())
              : key + " has a value of the wrong kind",
          e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static UsageException invalid(String origin, String why, @Nullable Exception cause) {
    return new UsageException("The descriptor " + origin + " is not valid: " + why + ".", cause);
  }
}
