package io.stemline.output;

import io.stemline.format.Json;
import io.stemline.storage.LocalStorage;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** Commits a track's files in the order that never leaves a marker over anything else. */
public record TrackFolder(Storage storage, Location folder) {
  /**
   * Removes the old marker, and then those of Stemline's files that the new result will not
   * replace. Folders are other tracks', and files of other kinds are the user's.
   */
  public void clearFor(Set<String> names) throws IOException {
    List<Location> present = storage.files(folder).stream().map(StoredFile::location).toList();
    if (present.contains(marker())) {
      storage.delete(marker());
    }
    for (Location file : present) {
      String name = file.name();
      if (!names.contains(name) && isOurs(name)) {
        storage.delete(file);
      }
    }
  }

  /** Puts one finished file in place, whole or not at all. */
  public void put(Path scratchFile, String name) throws IOException {
    storage.put(scratchFile, folder.resolve(name));
  }

  /** Declares the track done. */
  public StoredFile mark(Marker marker) throws IOException {
    return storage.write(marker(), Json.pretty(marker).getBytes(StandardCharsets.UTF_8));
  }

  private Location marker() {
    return folder.resolve(Marker.FILE_NAME);
  }

  private static boolean isOurs(String name) {
    return name.endsWith(LocalStorage.PARTIAL_SUFFIX)
        || name.matches("[A-Za-z0-9][A-Za-z0-9_.-]*\\.(wav|flac|mp3|opus|m4a|mp4|mov|mkv|webm)");
  }
}
