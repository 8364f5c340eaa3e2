package io.stemline.dataset.recipe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.serialization.Json;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Parses the files of slakh-utils. An invalid file causes an {@link IllegalArgumentException}. */
final class SlakhFiles {
  private static final String RESIDUALS = "residuals";

  // The last tracks of Slakh's original splits. A split file lists changes to these splits.
  private static final String LAST_TRAINING = "Track01500";
  private static final String LAST_VALIDATION = "Track01875";

  private SlakhFiles() {}

  /** Converts a submix file to the equivalent recipe keys. */
  static ObjectNode submix(JsonNode file) {
    if (!file.path("Mixing key").isTextual() || file.path("Recipes").properties().isEmpty()) {
      throw new IllegalArgumentException("there must be a \"Mixing key\" and \"Recipes\"");
    }
    ObjectNode keys = Json.MAPPER.createObjectNode();
    keys.put("mixing_key", file.get("Mixing key").asText()).put("rest", RESIDUALS);
    ObjectNode stems = keys.putObject("stems");
    for (Map.Entry<String, JsonNode> submix : file.get("Recipes").properties()) {
      String name = StemNames.toFileName(submix.getKey().toLowerCase(Locale.ROOT));
      if (name.equals(RESIDUALS) || name.equals(StemNames.MIXTURE) || stems.has(name)) {
        throw new IllegalArgumentException("the name " + name + " is taken");
      }
      if (!submix.getValue().isArray()) {
        throw new IllegalArgumentException(submix.getKey() + " must be a list");
      }
      submix.getValue().forEach(value -> stems.withArray(name).add(value.asText()));
    }
    return keys;
  }

  /** Returns the name of a track's split after applying its entry in a split file. */
  static String split(String track, JsonNode entry) {
    if (entry.path("action").isNull()) {
      if (track.compareTo(LAST_TRAINING) <= 0) {
        return "train";
      }
      return track.compareTo(LAST_VALIDATION) <= 0 ? "validation" : "test";
    }
    return switch (entry.path("action").asText()) {
      case "omit" -> "omit";
      case "move" -> entry.path("destination_split").asText();
      default -> throw new IllegalArgumentException(track + " has an unknown slakh-utils action");
    };
  }

  /** Returns the MIDI file's hash for each track that shares its MIDI file with another track. */
  static Map<String, String> duplicates(JsonNode file) {
    Map<String, String> scores = new TreeMap<>();
    for (Map.Entry<String, JsonNode> track : file.properties()) {
      JsonNode md5 = track.getValue().path("midi_md5");
      if (!md5.isTextual()) {
        throw new IllegalArgumentException(track.getKey() + " has no midi_md5");
      }
      for (JsonNode other : track.getValue().path("midi_duplicates")) {
        scores.put(track.getKey(), md5.asText());
        scores.put(other.asText(), md5.asText());
      }
    }
    return scores;
  }
}
