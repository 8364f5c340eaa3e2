package io.stemline.dataset.source;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemMapping;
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
 * The source recordings of a track. No sound is in more than one part.
 *
 * @param mixture set only if the mixture may contain more than the parts
 * @param madeBy the model that produced the parts; null for original recordings
 * @param origin the input's URI or, for separated stems, the URI of the input that was separated
 * @param labels the labels that the track had when it was separated
 * @param groupKeys the group keys shared with other versions of the same song
 */
public record TrackSources(
    List<Part> parts,
    @Nullable Recording mixture,
    @Nullable String madeBy,
    String origin,
    Map<String, String> labels,
    List<String> groupKeys,
    List<String> warnings) {
  /**
   * The prefix of a key derived from file names. Unrelated songs can share such a key, so it is
   * used to choose a split but not to detect leakage.
   */
  public static final String NAME_KEY_PREFIX = "input ";

  /** One source, with its stem and what a dataset's metadata says about it. */
  public record Part(String name, Recording recording, StemMapping.Source source) {
    String stem() {
      return source.stem();
    }

    /** The part's files, named so that they do not depend on where the catalog is. */
    List<String> fileNames() {
      return recording.locations().stream().map(this::fileName).toList();
    }

    private String fileName(Location file) {
      if (recording.stream() != null) {
        return file.name() + " (stream " + recording.stream() + ")";
      }
      boolean namedByFile =
          recording.right() != null
              ? !name.contains("/")
              : FileNames.withoutExtension(file.name()).equals(name);
      return namedByFile ? file.name() : file.parent().name() + "/" + file.name();
    }
  }

  /**
   * Finds an entry's sources, using Slakh's metadata or Stemline's marker file if one is present.
   */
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
      throw TrackException.fromReadError(e);
    }
    List<Part> parts = partsOf(entry.references(), entry.mapping());
    boolean partsCoverMixture =
        entry.summed()
            || StemNames.coverMixture(
                entry.references().keySet().stream()
                    .filter(name -> entry.mapping().stemOf(name).equals(name))
                    .toList())
            || parts.stream()
                .allMatch(part -> part.recording().toString().equals(entry.inputUri()));
    if (parts.isEmpty()) {
      throw new TrackException(ErrorCode.BAD_REFERENCE, "it has no stems");
    }
    // A summed row's input may be just one of its files, such as a noise that many rows
    // share. Identify such a row by all of its files.
    List<Location> files =
        entry.references().values().stream()
                .anyMatch(stem -> entry.summed() && stem.location().equals(entry.input()))
            ? entry.summedFiles()
            : List.of(entry.input());
    Recording mixture = partsCoverMixture ? null : entry.mixture(null).get(0);
    String origin = files.stream().map(Location::uri).collect(Collectors.joining(" + "));
    List<String> keys = entry.excerpt().isWhole() ? List.of() : List.of(nameKey(files));
    return new TrackSources(parts, mixture, null, origin, Map.of(), keys, List.of());
  }

  /** Returns the metadata file that a track's sources depend on, if any. */
  public static Optional<Location> metadataFile(CatalogEntry entry) {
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
        stems.put(
            stem.stem(),
            new Recording(marker.locate(stem, folder.location()), stem.audioStream(), null));
      }
    }
    String uri = marker.inputUri();
    String model = marker.track().modelId();
    List<String> keys = List.of(nameKey(List.of(new Location(uri))));
    return new TrackSources(
        partsOf(stems, StemMapping.NONE),
        null,
        model,
        uri,
        marker.track().labels(),
        keys,
        List.of());
  }

  private static List<Part> partsOf(Map<String, Recording> stems, StemMapping mapping) {
    List<String> names =
        stems.keySet().stream().filter(name -> !StemNames.isMixture(mapping.stemOf(name))).toList();
    return mapping.nonOverlapping(names).stream()
        .map(name -> new Part(name, Objects.requireNonNull(stems.get(name)), mapping.of(name)))
        .toList();
  }

  /** Uses only the file name and its folder's name, so that the key survives moving the catalog. */
  private static String nameKey(List<Location> inputs) {
    return inputs.stream()
        .map(input -> input.parent().name() + "/" + FileNames.withoutExtension(input.name()))
        .collect(Collectors.joining(" + ", NAME_KEY_PREFIX, ""));
  }
}
