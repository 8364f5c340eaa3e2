package io.stemline.catalog.multitrack;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.storage.Location;
import java.util.ArrayList;
import java.util.List;

/** The folder layout of a multitrack dataset, which determines each file's track and stem. */
public enum MultitrackLayout {
  /**
   * Uses {@link #STEMS} if the folder has a known stem name and the file does not. Otherwise uses
   * {@link #TRACKS}. {@link NestedSongs} may then regroup the files as {@link #NESTED}.
   */
  AUTO,
  /** {@code TRACK/STEM.wav}. */
  TRACKS,
  /** {@code STEM/TRACK.wav}. */
  STEMS,
  /** {@code TRACK/STEM/ANY.wav}. */
  NESTED;

  /**
   * Where a file belongs.
   *
   * @param track a name for all of the track's files: their folder, or a pattern
   * @param source the name of the file within its track
   */
  public record Place(Location track, String trackId, String source) {}

  /** Whether a file is named as in {@code Track00001/stems/S00.flac}. */
  public static boolean isSlakhStem(Location file) {
    return file.parent().name().equals("stems") && file.name().matches("S\\d\\d\\.\\w+");
  }

  public Place placeOf(CatalogEntry file) {
    Location folder = file.input().parent();
    String name = FileNames.withoutExtension(file.input().name());
    List<String> path = new ArrayList<>(List.of(file.id().split("/", -1)));
    boolean inSubfolder = isSlakhStem(file.input()) || this == NESTED;
    Location song =
        PublishedLayouts.songFolder(file.input()).orElse(inSubfolder ? folder.parent() : folder);
    if (this == NESTED) {
      name = folder.name() + "/" + name;
    }
    boolean belowSong = !song.equals(folder);
    while (!song.equals(folder)) {
      folder = folder.parent();
      path = path.subList(0, Math.max(0, path.size() - 1));
    }
    if (belowSong
        || this == TRACKS
        || (this == AUTO && (StemNames.isKnown(name) || !StemNames.isKnown(folder.name())))) {
      String id =
          path.size() < 2
              ? TrackIds.sanitize(folder.name())
              : String.join("/", path.subList(0, path.size() - 1));
      return new Place(folder, id, name);
    }
    // With an explicit STEMS layout, the top folders are the stems, and may have sub-folders.
    int depth = this == STEMS ? Math.max(1, path.size() - 1) : 1;
    for (int up = 1; up < depth; up++) {
      name = folder.name() + "/" + name;
      folder = folder.parent();
    }
    if (path.size() > depth) {
      path.remove(path.size() - 1 - depth);
    }
    return new Place(folder.parent().resolve("*/" + name), String.join("/", path), folder.name());
  }
}
