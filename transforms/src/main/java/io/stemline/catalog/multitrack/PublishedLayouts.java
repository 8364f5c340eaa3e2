package io.stemline.catalog.multitrack;

import io.stemline.catalog.names.StemMapping;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads the datasets whose metadata says what each file holds: MoisesDB and MedleyDB. */
final class PublishedLayouts {
  private PublishedLayouts() {}

  /**
   * What a dataset's metadata says about one song. The song's mixture is the sum of its sources,
   * which may differ in length.
   *
   * @param ignored the files that are not sources, which the warnings explain
   */
  record Described(
      Map<Location, StemMapping.Source> sources,
      Set<Location> ignored,
      Map<String, String> labels,
      List<String> warnings) {}

  /** The song folder of one of MedleyDB's stems or raw tracks, judging by the path alone. */
  static Optional<Location> songFolder(Location file) {
    return MedleyDbSong.songFolder(file);
  }

  /** Whether MoisesDB has stem folders of this name. */
  static boolean isStemFolder(String name) {
    return MoisesDbSong.STEM_FOLDERS.contains(name);
  }

  /**
   * Describes every one of a track's files, or returns empty if the track is in neither layout.
   * Storage is read only if the paths fit a layout.
   *
   * @throws IOException a {@code TrackException} if the metadata is damaged
   */
  static Optional<Described> describe(Location songFolder, List<Location> files, Storage storage)
      throws IOException {
    List<Location> sorted = files.stream().distinct().sorted().toList();
    return sorted.stream().anyMatch(file -> songFolder(file).equals(Optional.of(songFolder)))
        ? Optional.of(MedleyDbSong.describe(songFolder, sorted, storage))
        : MoisesDbSong.describe(songFolder, sorted, storage);
  }
}
