package io.stemline.job.output;

import io.stemline.core.storage.Location;
import java.util.List;
import java.util.Optional;

/**
 * The two folders in which a track's marker can be. With the default file names, it is beside the
 * stems. With any other template, it is outside the model's folder, where no stem can collide with
 * it. Neither folder depends on the template, so the stems are found after the template changes.
 */
public record TrackPlace(Location modelFolder, String trackId) {
  /** No model has this id, because a model's name starts with a letter or a digit. */
  private static final String MARKERS = "_markers";

  /** The place of the track whose {@link #folder} is given. */
  static TrackPlace ofFolder(Location folder, String trackId) {
    return new TrackPlace(above(folder, trackId), trackId);
  }

  /** The place of the track whose {@link #detachedFolder} is given. */
  static TrackPlace ofDetachedFolder(Location folder, String trackId) {
    Location root = above(folder, trackId);
    return new TrackPlace(root.parent().parent().resolve(root.name()), trackId);
  }

  private static Location above(Location folder, String trackId) {
    Location root = folder;
    for (int depth = trackId.split("/", -1).length; depth > 0; depth--) {
      root = root.parent();
    }
    return root;
  }

  /** The folders below which all markers of a model are. */
  public static List<Location> markerRoots(Location modelFolder) {
    return List.of(modelFolder, detachedRoot(modelFolder));
  }

  static Location detachedRoot(Location modelFolder) {
    return modelFolder.parent().resolve(MARKERS).resolve(modelFolder.name());
  }

  /** The track of a marker or a pending commit below one of the {@link #markerRoots}. */
  public static Optional<String> trackIdOf(Location root, Location file) {
    return isRecord(file) ? file.parent().below(root) : Optional.empty();
  }

  static boolean isRecord(Location file) {
    return file.name().equals(Marker.FILE_NAME) || file.name().equals(PendingCommit.FILE_NAME);
  }

  /** The folder of the stems and the marker with the default template. */
  public Location folder() {
    return modelFolder.resolve(trackId);
  }

  /** The folder of the marker with any other template. */
  public Location detachedFolder() {
    return detachedRoot(modelFolder).resolve(trackId);
  }
}
