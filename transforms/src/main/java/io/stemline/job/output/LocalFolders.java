package io.stemline.job.output;

import io.stemline.core.storage.Location;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Collection;

/** The care that real folders need when files leave them. An object store needs none. */
final class LocalFolders {
  private LocalFolders() {}

  /** Deletes a folder and its parents below {@code top}, as far as they are empty. */
  static void deleteIfEmpty(Location folder, Location top) {
    for (Location next = folder;
        next.isLocal() && next.below(top).isPresent();
        next = next.parent()) {
      try {
        if (Files.isDirectory(next.toPath(), LinkOption.NOFOLLOW_LINKS)) {
          Files.delete(next.toPath());
        }
      } catch (IOException stillInUse) {
        return;
      }
    }
  }

  /**
   * Whether a path is another spelling of one of {@code others}, through a linked folder or on a
   * file system that ignores letter case. Deleting it would delete that file.
   */
  static boolean isAliasOfAny(Location file, Collection<Location> others) throws IOException {
    if (!file.isLocal() || !Files.isRegularFile(file.toPath(), LinkOption.NOFOLLOW_LINKS)) {
      return false;
    }
    Path real = file.toPath().toRealPath();
    for (Location other : others) {
      if (Files.exists(other.toPath()) && other.toPath().toRealPath().equals(real)) {
        return true;
      }
    }
    return false;
  }
}
