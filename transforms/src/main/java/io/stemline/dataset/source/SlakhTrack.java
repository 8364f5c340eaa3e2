package io.stemline.dataset.source;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Yaml;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** A folder of Slakh: {@code metadata.yaml}, and {@code stems/S00.flac} and so on. */
final class SlakhTrack {
  private SlakhTrack() {}

  static Optional<Location> metadataOf(CatalogEntry entry) {
    return entry.references().values().stream()
        .map(Recording::location)
        .filter(file -> entry.manifestUri() == null && MultitrackLayout.isSlakhStem(file))
        .findAny()
        .map(file -> file.parent().parent().resolve("metadata.yaml"));
  }

  static TrackSources read(CatalogEntry entry, Location file, Storage storage) throws IOException {
    JsonNode metadata = parse(file, storage);
    // Early releases have the stems at the top.
    JsonNode stems = metadata.has("stems") ? metadata.get("stems") : metadata;
    List<TrackSources.Part> parts = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    new TreeMap<>(entry.references())
        .forEach(
            (name, recording) -> {
              if (MultitrackLayout.isSlakhStem(recording.location())) {
                Map<String, String> traits = new HashMap<>();
                stems
                    .path(name)
                    .properties()
                    .forEach(key -> traits.put(key.getKey(), key.getValue().asText()));
                parts.add(new TrackSources.Part(name, recording, traits));
                if (traits.isEmpty()) {
                  warnings.add("metadata.yaml does not describe " + name);
                }
              }
            });
    for (Map.Entry<String, JsonNode> stem : stems.properties()) {
      if (stem.getKey().matches("S\\d\\d") && !entry.references().containsKey(stem.getKey())) {
        warnings.add(
            "the stem %s (%s) %s"
                .formatted(
                    stem.getKey(),
                    stem.getValue().path("inst_class").asText("of no class"),
                    stem.getValue().path("audio_rendered").asBoolean(true)
                        ? "is absent"
                        : "was never rendered"));
      }
    }
    List<String> kin =
        metadata.hasNonNull("UUID") ? List.of("score " + metadata.get("UUID").asText()) : List.of();
    return new TrackSources(parts, null, null, entry.inputUri(), Map.of(), kin, warnings);
  }

  private static JsonNode parse(Location file, Storage storage) throws IOException {
    byte[] text =
        storage
            .read(file)
            .orElseThrow(
                () -> new TrackException(ErrorCode.BAD_REFERENCE, "it has no metadata.yaml"));
    try {
      return Yaml.parse(text);
    } catch (IllegalArgumentException e) {
      throw new TrackException(
          ErrorCode.BAD_REFERENCE, "for its metadata.yaml, " + e.getMessage(), e);
    }
  }
}
