package io.stemline.output;

import io.stemline.error.JobException;
import io.stemline.format.Json;
import io.stemline.storage.LocalStorage;
import io.stemline.storage.Location;
import io.stemline.storage.Retries;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One track's folder as it was found, and the commit that replaces what it holds. */
public record TrackFolder(Location location, List<StoredFile> files, @Nullable Marker marker) {
  private static final Pattern MEDIA =
      Pattern.compile("(?:no_)?(.+)\\.(?:wav|flac|mp3|opus|m4a|mp4|mov|mkv|webm)");

  /** Lists a folder, and reads its marker if the listing shows one. */
  public static TrackFolder inspect(Storage storage, Location location) throws IOException {
    List<StoredFile> files = storage.files(location);
    return new TrackFolder(
        location,
        files,
        markerIn(files).isPresent() ? Marker.read(storage, location).orElse(null) : null);
  }

  /** The marker's own entry in a folder's listing. */
  public static Optional<StoredFile> markerIn(List<StoredFile> files) {
    return files.stream().filter(file -> file.location().name().equals(Marker.FILE_NAME)).findAny();
  }

  /**
   * Replaces the folder's result, in the order that never leaves a marker over anything else: the
   * old marker goes, then the stale stems, then each new file is put in place whole, then the
   * marker.
   *
   * @param fresh finished scratch files, by the names that they get
   * @param stems the names that a stem may have, by which an unfinished run's files are known
   * @param whenStored makes the marker, once the files are in place
   * @return that marker
   */
  public Marker commit(
      Storage storage,
      Retries retries,
      Ownership ownership,
      Map<String, Path> fresh,
      Set<String> stems,
      Supplier<Marker> whenStored)
      throws IOException {
    Location markerFile = location.resolve(Marker.FILE_NAME);
    retries.run(ownership::require);
    if (markerIn(files).isPresent()) {
      retries.run(() -> storage.delete(markerFile));
    }
    for (StoredFile file : files) {
      if (isOurs(file.location().name(), stems) && !fresh.containsKey(file.location().name())) {
        retries.run(() -> storage.delete(file.location()));
      }
    }
    try {
      for (Map.Entry<String, Path> file : fresh.entrySet()) {
        retries.call(() -> storage.put(file.getValue(), location.resolve(file.getKey())));
        retries.run(ownership::require);
      }
      Marker done = whenStored.get();
      byte[] json = Json.pretty(done).getBytes(StandardCharsets.UTF_8);
      retries.call(() -> storage.write(markerFile, json));
      retries.run(ownership::require);
      return done;
    } catch (JobException takenOver) {
      // The new owner may have finished this track under our last write.
      retries.run(() -> storage.delete(markerFile));
      throw takenOver;
    }
  }

  /** Sub-folders are other tracks', and any other file is the user's. */
  private boolean isOurs(String name, Set<String> stems) {
    Matcher media = MEDIA.matcher(name);
    return (name.startsWith(".") && name.endsWith(LocalStorage.PARTIAL_SUFFIX))
        || (marker != null && marker.files().containsKey(name))
        || (media.matches() && stems.contains(media.group(1)));
  }
}
