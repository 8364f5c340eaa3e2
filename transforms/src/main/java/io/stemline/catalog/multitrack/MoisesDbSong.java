package io.stemline.catalog.multitrack;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.multitrack.PublishedLayouts.Described;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemMapping.Basis;
import io.stemline.catalog.names.StemMapping.Source;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Reads a MoisesDB song folder, which has {@code data.json} and {@code <stem>/<id>.wav}. */
final class MoisesDbSong {
  /** These stems keep their names, so that they add up as in the dataset's own benchmarks. */
  static final Set<String> STEM_FOLDERS =
      Set.of(
          "vocals",
          "bass",
          "drums",
          "guitar",
          "piano",
          "percussion",
          "wind",
          "bowed_strings",
          "other_keys",
          "other_plucked",
          "other");

  private static final String METADATA = "data.json";
  private static final Pattern UUID =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}\\.\\w+");

  private MoisesDbSong() {}

  static Optional<Described> describe(Location song, List<Location> files, Storage storage)
      throws IOException {
    if (files.stream().noneMatch(file -> isInStemFolder(file, song))) {
      return Optional.empty();
    }
    Optional<MetadataFile> metadata = MetadataFile.read(song.resolve(METADATA), storage);
    if (metadata.isPresent()) {
      return Optional.of(fromMetadata(metadata.get(), song, files));
    }
    return files.stream()
            .allMatch(file -> isInStemFolder(file, song) && UUID.matcher(file.name()).matches())
        ? Optional.of(fromFolders(files))
        : Optional.empty();
  }

  private static boolean isInStemFolder(Location file, Location song) {
    return STEM_FOLDERS.contains(file.parent().name())
        && file.below(song).equals(Optional.of(file.parent().name() + "/" + file.name()));
  }

  private static Described fromFolders(List<Location> files) {
    Map<Location, Source> sources = new TreeMap<>();
    files.forEach(file -> sources.put(file, new Source(file.parent().name(), Basis.NAME)));
    String warning =
        "it has no data.json, so its stems come from the folder names, and it has no artist label";
    return new Described(sources, Set.of(), Map.of(), List.of(warning));
  }

  private static Described fromMetadata(MetadataFile metadata, Location song, List<Location> files)
      throws TrackException {
    Map<String, Source> listed = listedSources(metadata);
    Set<String> absent = new TreeSet<>(listed.keySet());
    Map<Location, Source> sources = new TreeMap<>();
    Set<Location> ignored = new TreeSet<>();
    List<String> warnings = new ArrayList<>();
    for (Location file : files) {
      // The extension is not compared, so that a copy that was converted to FLAC still works.
      String path = file.below(song).orElse(file.name());
      String name = FileNames.withoutExtension(path);
      Source source = listed.get(name);
      if (source == null) {
        ignored.add(file);
        warnings.add(path + " was left out, because data.json does not list it");
      } else {
        sources.put(file, source);
        absent.remove(name);
      }
    }
    if (sources.isEmpty()) {
      throw metadata.damaged("it lists none of the song's files");
    }
    absent.forEach(name -> warnings.add("data.json lists " + name + ", which is absent"));
    Map<String, String> labels = metadata.labels("song");
    boolean bleed =
        sources.values().stream()
            .anyMatch(source -> "true".equals(source.attributes().get("has_bleed")));
    labels.put("has_bleed", String.valueOf(bleed));
    return new Described(sources, ignored, labels, warnings);
  }

  /** The sources by their path in the song folder, without the extension. */
  private static Map<String, Source> listedSources(MetadataFile metadata) throws TrackException {
    JsonNode stems = metadata.root().path("stems");
    if (!stems.isArray()) {
      throw metadata.damaged("it has no list of stems, as MoisesDB's files have");
    }
    Map<String, Source> listed = new TreeMap<>();
    for (JsonNode stem : stems) {
      String folder = metadata.requiredText(stem, "stemName", "a stem");
      for (JsonNode track : stem.path("tracks")) {
        String name = folder + "/" + metadata.requiredText(track, "id", "a track of " + folder);
        Map<String, String> attributes =
            new TreeMap<>(
                Map.of(
                    InstrumentLabels.INSTRUMENT,
                    MetadataFile.text(track.path("trackType")),
                    "has_bleed",
                    String.valueOf(track.path("has_bleed").asBoolean())));
        Source source =
            STEM_FOLDERS.contains(folder)
                ? new Source(folder, Basis.METADATA)
                : InstrumentLabels.sourceOf(name, List.of(folder));
        listed.put(name, new Source(source.stem(), source.basis(), attributes));
      }
    }
    return listed;
  }
}
