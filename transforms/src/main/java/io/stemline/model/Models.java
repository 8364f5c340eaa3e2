package io.stemline.model;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import io.stemline.error.Faults;
import io.stemline.error.UsageException;
import io.stemline.format.FormatVersion;
import io.stemline.format.Json;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds a model by its name or by its descriptor's path. */
public final class Models {
  public static final String DEFAULT = "spleeter-2stems";
  public static final List<String> BUILT_IN = List.of(DEFAULT, "spleeter-2stems-stock");

  private static final int DEEPEST_ENSEMBLE = 4;

  private Models() {}

  /** Reads a built-in descriptor, or a user's if {@code nameOrFile} ends in {@code .json}. */
  public static Model find(String nameOrFile, Storage storage) {
    return find(nameOrFile, Location.parse("."), storage, 0);
  }

  private static Model withMembers(
      ModelDescriptor descriptor, @Nullable Location folder, Storage storage, int depth) {
    if (depth > DEEPEST_ENSEMBLE) {
      throw invalid(descriptor.name(), "it is among its own members", null);
    }
    List<Model> members = new ArrayList<>();
    for (ModelDescriptor.Member role : descriptor.members()) {
      Model member =
          find(role.model(), folder == null ? Location.parse(".") : folder, storage, depth + 1);
      if (!member.descriptor().stems().containsAll(role.weights().keySet())) {
        throw invalid(
            descriptor.name(),
            "it weights %s of %s, whose stems are %s"
                .formatted(role.weights().keySet(), member.id(), member.descriptor().stems()),
            null);
      }
      members.add(member);
    }
    return new Model(descriptor, folder, members);
  }

  private static Model find(String nameOrFile, Location base, Storage storage, int depth) {
    try {
      if (BUILT_IN.contains(nameOrFile)) {
        return withMembers(
            parse(resource(nameOrFile + ".json").orElseThrow(), nameOrFile), null, storage, depth);
      }
      if (!nameOrFile.endsWith(".json")) {
        throw new UsageException(
            "There is no model named %s. Use one of %s, or a descriptor FILE.json."
                .formatted(nameOrFile, String.join(", ", BUILT_IN)));
      }
      Location file = Location.parse(nameOrFile, base);
      byte[] json = storage.read(file).orElseThrow(() -> new NoSuchFileException(file.uri()));
      return withMembers(parse(json, file.uri()), file.parent(), storage, depth);
    } catch (IOException | IllegalArgumentException e) {
      throw new UsageException("Cannot read the model's descriptor: " + Faults.describe(e), e);
    }
  }

  /** A family's settings from a descriptor's {@code host}. An unknown key is refused. */
  public static <T> T hostSettings(ModelDescriptor descriptor, Class<T> type) {
    return strictly(Json.MAPPER.valueToTree(descriptor.host()), type, descriptor.name());
  }

  static Optional<byte[]> resource(String name) throws IOException {
    try (InputStream in = Models.class.getResourceAsStream(name)) {
      return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
    }
  }

  private static ModelDescriptor parse(byte[] json, String origin) throws IOException {
    try {
      JsonNode tree = Json.MAPPER.readTree(json);
      FormatVersion.requireKnown(
          tree.path("format_version").asInt(), ModelDescriptor.FORMAT_VERSION, origin);
      return strictly(tree, ModelDescriptor.class, origin);
    } catch (JsonProcessingException e) {
      throw invalid(origin, "it is not JSON (line " + e.getLocation().getLineNr() + ")", e);
    }
  }

  private static <T> T strictly(JsonNode tree, Class<T> type, String origin) {
    if (!tree.isObject()) {
      throw invalid(origin, "it is not a JSON object", null);
    }
    try {
      return Json.MAPPER
          .readerFor(type)
          .with(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .readValue(tree);
    } catch (UnrecognizedPropertyException e) {
      throw invalid(
          origin,
          "the key %s is not one of %s".formatted(e.getPropertyName(), e.getKnownPropertyIds()),
          e);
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

  private static UsageException invalid(String origin, String why, @Nullable Exception cause) {
    return new UsageException("The descriptor " + origin + " is not valid: " + why + ".", cause);
  }
}
