package io.stemline.catalog.multitrack;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemClassifier;
import io.stemline.catalog.stems.StemLabel;
import io.stemline.catalog.stems.StemMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Distinguishes {@code SONG/vocals/ID.wav} from {@code DATASET/vocals/SONG.wav}. One path cannot
 * show the difference, so the decision uses all files in the neighbouring stem folders.
 */
final class NestedSongs {
  /** Stem folders with more groups of files than this belong to a dataset, and not to one song. */
  static final int MAX_GROUPS = 500;

  private static final Pattern ID = Pattern.compile("(?=.*\\d)(?=.*[a-fA-F-])[\\p{XDigit}-]{4,}");
  private static final Set<String> NOT_IN_SONGS = Set.of("speech", "noise", "music");

  private NestedSongs() {}

  static boolean isStemFolder(String name) {
    return PublishedLayouts.isStemFolder(name)
        || (StemNames.isKnown(name)
            && !StemNames.isSpeaker(name)
            && !NOT_IN_SONGS.contains(StemNames.canonicalName(name)));
  }

  /**
   * Whether the files are one song: they are in several stem folders, no group is a track by
   * itself, and most are named with an id or after an instrument.
   *
   * @param groups the files, grouped as {@link MultitrackLayout#AUTO} places them
   */
  static boolean isOneSong(List<List<CatalogEntry>> groups, StemMap map) {
    List<CatalogEntry> files = groups.stream().flatMap(List::stream).toList();
    if (folderCount(files) < 2 || groups.stream().anyMatch(NestedSongs::isTrack)) {
      return false;
    }
    List<String> names = files.stream().map(NestedSongs::nameOf).distinct().toList();
    String song = files.get(0).input().parent().parent().name();
    Map<String, StemLabel> labels = new StemClassifier(map).classify(song, names);
    long sourceNames =
        labels.entrySet().stream()
            .filter(name -> name.getValue().isCertain() || ID.matcher(name.getKey()).matches())
            .count();
    return 2 * sourceNames > names.size();
  }

  private static boolean isTrack(List<CatalogEntry> group) {
    Set<String> stems =
        group.stream()
            .map(NestedSongs::nameOf)
            .filter(StemNames::isKnown)
            .collect(Collectors.toSet());
    return folderCount(group) > 1 || stems.size() > 1;
  }

  private static long folderCount(List<CatalogEntry> files) {
    return files.stream().map(file -> file.input().parent()).distinct().count();
  }

  private static String nameOf(CatalogEntry file) {
    return FileNames.withoutExtension(file.input().name());
  }
}
