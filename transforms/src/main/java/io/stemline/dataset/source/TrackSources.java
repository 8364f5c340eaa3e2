package io.stemline.dataset.source;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A track's sounds, each once.
 *
 * @param mixture set only if the parts may not be all that it holds
 * @param madeBy the model that made the parts, if they are not true recordings
 * @param origin the input, or the one that was separated to make it
 * @param labels those that it had then
 * @param kin keys that it shares with other forms of the same song
 */
public record TrackSources(
    List<Part> parts,
    @Nullable Recording mixture,
    @Nullable String madeBy,
    String origin,
    Map<String, String> labels,
    List<String> kin,
    List<String> warnings) {
  /** Starts a key that unrelated songs may share. It chooses a split, and proves no kinship. */
  public static final String LIKE_NAMED = "input ";

  /** One source. {@code traits} are its entry in Slakh's metadata, if it has one. */
  public record Part(String name, Recording recording, Map<String, String> traits) {}

  /** Reads what stands beside an entry's stems: Slakh's metadata, or Stemline's marker. */
  public static TrackSources of(CatalogEntry entry, Storage storage) throws TrackException {
    try {
      Optional<Location> metadata = SlakhTrack.metadataOf(entry);
      if (metadata.isPresent()) {
        return SlakhTrack.read(entry, metadata.get(), storage);
      }
      if (entry.summed() && entry.manifestUri() == null) {
        TrackFolder folder = TrackFolder.inspect(storage, entry.input());
        if (folder.inputKey().isPresent()) {
          return separated(folder);
        }
      }
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
    List<Part> parts = partsOf(entry.references());
    boolean whole =
        entry.summed()
            || StemNames.coverMixture(entry.references().keySet())
            || parts.stream()
                .allMatch(part -> part.recording().toString().equals(entry.inputUri()));
    if (parts.isEmpty()) {
      throw new TrackException(ErrorCode.BAD_REFERENCE, "it has no stems");
    }
    // A row's sum may be named for one of its files, which may be a noise that many rows share.
    List<Location> files =
        entry.references().values().stream()
                .anyMatch(stem -> entry.summed() && stem.location().equals(entry.input()))
            ? entry.addends()
            : List.of(entry.input());
    return new TrackSources(
        parts,
        whole ? null : entry.mixture(null).get(0),
        null,
        files.stream().map(Location::uri).collect(Collectors.joining(" + ")),
        Map.of(),
        entry.excerpt().isWhole() ? List.of() : List.of(kinOf(files)),
        List.of());
  }

  /** The file, beside its stems, that a track's sources depend on. */
  public static Optional<Location> description(CatalogEntry entry) {
    return SlakhTrack.metadataOf(entry);
  }

  private static TrackSources separated(TrackFolder folder) throws TrackException {
    Marker marker = folder.marker();
    if (marker == null || !marker.isCompleteIn(folder.files())) {
      throw new TrackException(ErrorCode.BAD_REFERENCE, "its separation is not complete");
    }
    Map<String, Recording> stems = new TreeMap<>();
    for (StemRow stem : marker.stems()) {
      if (!marker.mixes().contains(stem.stem())) {
        stems.put(stem.stem(), Recording.at(marker.locate(stem, folder.location())));
      }
    }
    List<String> kin = List.of(kinOf(List.of(new Location(marker.inputUri()))));
    return new TrackSources(
        partsOf(stems),
        null,
        marker.track().modelId(),
        marker.inputUri(),
        marker.track().labels(),
        kin,
        List.of());
  }

  private static List<Part> partsOf(Map<String, Recording> stems) {
    List<String> names =
        stems.keySet().stream().filter(name -> !StemNames.isMixture(name)).sorted().toList();
    return StemNames.parts(names).stream()
        .map(name -> new Part(name, Objects.requireNonNull(stems.get(name)), Map.of()))
        .toList();
  }

  /** By the last two names alone, so that it holds when the catalog moves. */
  private static String kinOf(List<Location> inputs) {
    return inputs.stream()
        .map(input -> input.parent().name() + "/" + FileNames.withoutExtension(input.name()))
        .collect(Collectors.joining(" + ", LIKE_NAMED, ""));
  }
}
