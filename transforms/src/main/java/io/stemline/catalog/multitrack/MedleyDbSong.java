package io.stemline.catalog.multitrack;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.multitrack.PublishedLayouts.Described;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemMapping.Basis;
import io.stemline.catalog.names.StemMapping.Source;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * Reads a MedleyDB song folder {@code X}, which has {@code X_METADATA.yaml}, {@code X_MIX.wav},
 * {@code X_STEMS} and {@code X_RAW}.
 *
 * <p>Only the stems are sources. The raw tracks are the unprocessed recordings that the stems were
 * made from. The mix has a different gain for each stem, so the stems are not its references.
 */
final class MedleyDbSong {
  private static final Pattern STEM_OR_RAW =
      Pattern.compile("(.+)/(\\1_STEMS/\\1_STEM|\\1_RAW/\\1_RAW_\\d+)_\\d+\\.\\w+");

  /** The label of the microphones that record the whole ensemble. */
  private static final String MAIN_SYSTEM = "Main System";

  private MedleyDbSong() {}

  static Optional<Location> songFolder(Location file) {
    Location song = file.parent().parent();
    String path = song.name() + "/" + file.parent().name() + "/" + file.name();
    return STEM_OR_RAW.matcher(path).matches() ? Optional.of(song) : Optional.empty();
  }

  static Described describe(Location song, List<Location> files, Storage storage)
      throws IOException {
    String metadataName = song.name() + "_METADATA.yaml";
    MetadataFile metadata = findMetadata(song, metadataName, storage).orElse(null);
    Map<String, List<String>> listed = metadata == null ? Map.of() : instruments(metadata);
    Map<Location, Source> sources = new TreeMap<>();
    Set<Location> ignored = new TreeSet<>();
    List<String> warnings = new ArrayList<>();
    if (metadata == null) {
      warnings.add(
          ("it has no %s; copy the folder medleydb/data/Metadata of the marl/medleydb repository"
                  + " to %s")
              .formatted(metadataName, song.parent().resolve("Metadata")));
    }
    Set<String> absent = new TreeSet<>(listed.keySet());
    int rawTracks = 0;
    for (Location file : files) {
      String name = FileNames.withoutExtension(file.name());
      if (file.parent().name().equals(song.name() + "_RAW")) {
        ignored.add(file);
        rawTracks++;
      } else if (name.equals(song.name() + "_MIX")) {
        ignored.add(file);
        warnings.add(file.name() + " was left out, and the mixture is the sum of the stems");
      } else if (!file.parent().name().equals(song.name() + "_STEMS")) {
        ignored.add(file);
        warnings.add(file.name() + " was left out, because it is not in the folder of stems");
      } else if (listed.containsKey(name)) {
        absent.remove(name);
        sources.put(file, sourceOf(name, listed, warnings));
      } else {
        sources.put(file, new Source(name, Basis.UNKNOWN));
        if (metadata != null) {
          warnings.add(metadataName + " does not list " + file.name());
        }
      }
    }
    if (rawTracks > 0) {
      warnings.add(
          "its raw tracks (%s) were left out, because the stems already contain them"
              .formatted(rawTracks));
    }
    absent.forEach(name -> warnings.add(metadataName + " lists " + name + ", which is absent"));
    return new Described(
        sources, ignored, metadata == null ? Map.of() : labels(metadata), warnings);
  }

  /** Looks in the song's folder, and then in {@code Metadata} beside it or beside its parent. */
  private static Optional<MetadataFile> findMetadata(Location song, String name, Storage storage)
      throws IOException {
    Optional<MetadataFile> found = MetadataFile.read(song.resolve(name), storage);
    for (Location folder : List.of(song.parent(), song.parent().parent())) {
      try {
        if (found.isEmpty()) {
          found = MetadataFile.read(folder.resolve("Metadata/" + name), storage);
        }
      } catch (AccessDeniedException e) {
        // The folder may be outside the input, and the caller reports the missing metadata.
        return Optional.empty();
      }
    }
    return found;
  }

  /** The instruments of each stem, by its file name without the extension. */
  private static Map<String, List<String>> instruments(MetadataFile metadata)
      throws TrackException {
    JsonNode stems = metadata.root().path("stems");
    if (stems.properties().isEmpty()) {
      throw metadata.damaged("it lists no stems");
    }
    Map<String, List<String>> listed = new TreeMap<>();
    for (Map.Entry<String, JsonNode> stem : stems.properties()) {
      String owner = "the stem " + stem.getKey();
      String file = metadata.requiredText(stem.getValue(), "filename", owner);
      List<String> instruments = new ArrayList<>();
      stem.getValue().path("instrument").forEach(one -> instruments.add(MetadataFile.text(one)));
      if (instruments.isEmpty()) {
        instruments.add(metadata.requiredText(stem.getValue(), "instrument", owner));
      }
      if (listed.put(FileNames.withoutExtension(file), instruments) != null) {
        throw metadata.damaged("it lists " + file + " twice");
      }
    }
    return listed;
  }

  private static Source sourceOf(
      String name, Map<String, List<String>> listed, List<String> warnings) {
    List<String> instruments = listed.getOrDefault(name, List.of());
    List<String> audible =
        instruments.contains(MAIN_SYSTEM)
            ? listed.values().stream()
                .flatMap(List::stream)
                .filter(instrument -> !instrument.equals(MAIN_SYSTEM))
                .toList()
            : instruments;
    Source source = InstrumentLabels.sourceOf(name, audible);
    if (instruments.contains(MAIN_SYSTEM) && StemNames.isCore(source.stem())) {
      // The room may also hold players who have no stem of their own.
      source = new Source(name, Basis.AMBIGUOUS);
    }
    String label = String.join(", ", instruments);
    if (source.basis().isUncertain()) {
      warnings.add("%s is labelled \"%s\", which is not one stem".formatted(name, label));
    }
    return new Source(source.stem(), source.basis(), Map.of(InstrumentLabels.INSTRUMENT, label));
  }

  private static Map<String, String> labels(MetadataFile metadata) {
    Map<String, String> labels = metadata.labels("title");
    String bleed = MetadataFile.text(metadata.root().path("has_bleed")).toLowerCase(Locale.ROOT);
    if (bleed.matches("yes|true|no|false")) {
      labels.put("has_bleed", String.valueOf(bleed.matches("yes|true")));
    }
    return labels;
  }
}
