package io.stemline.dataset.source;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.catalog.names.StemMapping;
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

/**
 * Reads a Slakh track folder, which has {@code metadata.yaml} and stems such as {@code
 * stems/S00.flac}.
 */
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
    // Early Slakh releases list the stems at the top level.
    JsonNode stems = metadata.has("stems") ? metadata.get("stems") : metadata;
    List<TrackSources.Part> parts = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    for (Map.Entry<String, Recording> stem : new TreeMap<>(entry.references()).entrySet()) {
      String name = stem.getKey();
      if (MultitrackLayout.isSlakhStem(stem.getValue().location())) {
        Map<String, String> attributes = new HashMap<>();
        stems
            .path(name)
            .properties()
            .forEach(e -> attributes.put(e.getKey(), e.getValue().asText()));
        StemMapping.Source mapped = entry.mapping().of(name);
        StemMapping.Source source =
            mapped.basis() == StemMapping.Basis.STEM_MAP
                ? mapped
                : new StemMapping.Source(name, StemMapping.Basis.METADATA, attributes);
        parts.add(new TrackSources.Part(name, stem.getValue(), source));
        if (attributes.isEmpty()) {
          warnings.add("metadata.yaml does not describe " + name);
        }
      }
    }
    for (Map.Entry<String, JsonNode> stem : stems.properties()) {
      if (stem.getKey().matches("S\\d\\d") && !entry.references().containsKey(stem.getKey())) {
        String instrument = stem.getValue().path("inst_class").asText("of no class");
        boolean rendered = stem.getValue().path("audio_rendered").asBoolean(true);
        String problem = rendered ? "is absent" : "was never rendered";
        warnings.add("the stem %s (%s) %s".formatted(stem.getKey(), instrument, problem));
      }
    }
    List<String> groupKeys =
        metadata.hasNonNull("UUID") ? List.of("score " + metadata.get("UUID").asText()) : List.of();
    return new TrackSources(parts, null, null, entry.inputUri(), Map.of(), groupKeys, warnings);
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
