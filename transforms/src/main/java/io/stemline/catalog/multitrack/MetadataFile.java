package io.stemline.catalog.multitrack;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Yaml;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.NoSuchFileException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The JSON or YAML file that describes one song of a multitrack dataset. */
public record MetadataFile(Location location, JsonNode root) {
  private static final int MAX_MIB = 4;

  /**
   * Reads a file, or returns empty if there is none.
   *
   * @throws IOException a {@link TrackException} if the file cannot be parsed
   */
  public static Optional<MetadataFile> read(Location file, Storage storage) throws IOException {
    byte[] bytes;
    try (InputStream in = Channels.newInputStream(storage.open(file))) {
      bytes = in.readNBytes((MAX_MIB << 20) + 1);
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
    if (bytes.length > MAX_MIB << 20) {
      throw damaged(file, "it is larger than " + MAX_MIB + " MiB");
    }
    try {
      boolean json = FileNames.extension(file.name()).equals("json");
      return Optional.of(
          new MetadataFile(
              file, json ? Json.MAPPER.readTree(Yaml.decode(bytes)) : Yaml.parse(bytes)));
    } catch (JsonProcessingException e) {
      int line = e.getLocation() == null ? 1 : e.getLocation().getLineNr();
      throw damaged(file, "it is not JSON near line " + line);
    } catch (IllegalArgumentException e) {
      throw damaged(file, String.valueOf(e.getMessage()));
    }
  }

  /** The text under a key that the layout requires. {@code owner} names the node in the error. */
  String requiredText(JsonNode node, String key, String owner) throws TrackException {
    String text = text(node.path(key));
    if (text.isEmpty()) {
      throw damaged(owner + " has no " + key);
    }
    return text;
  }

  /** The song's artist, title and genre, except those that are blank. */
  Map<String, String> labels(String titleKey) {
    Map<String, String> labels = new TreeMap<>();
    Map.of("artist", "artist", "title", titleKey, "genre", "genre")
        .forEach((label, key) -> labels.put(label, text(root.path(key))));
    labels.values().removeIf(String::isEmpty);
    return labels;
  }

  /** A scalar's text, or the empty string for any other node. */
  static String text(JsonNode node) {
    return node.isNull() ? "" : node.asText().strip();
  }

  /** The error for metadata that does not have the published structure. */
  TrackException damaged(String problem) {
    return damaged(location, problem);
  }

  private static TrackException damaged(Location file, String problem) {
    return new TrackException(
        ErrorCode.BAD_REFERENCE,
        "for its %s, %s; fix %s, or restore it from the dataset"
            .formatted(file.name(), problem, file));
  }
}
