package io.stemline.catalog.listing;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/**
 * The files that a glob selects below a root, outside the job's output and except what the rules
 * skip.
 *
 * @param start the root, or the one sub-folder of it that this piece covers
 * @param deep false if only the files directly in {@code start} belong to this piece
 */
public record FileSelection(
    Location root, Glob glob, SkipRules rules, Location output, Location start, boolean deep)
    implements Serializable {
  private static final int MAX_PIECES = 256;
  private static final int MAX_FILES_BESIDE_PIECES = 2000;

  public static FileSelection of(Location root, Glob glob, SkipRules rules, Location output) {
    return new FileSelection(root, glob, rules, output, root, glob.matchesSubfolders());
  }

  public void walk(Storage storage, ListingVisitor visitor) throws IOException {
    new FolderWalk(this, storage, visitor).run();
  }

  /** Whether the selection has any file or error. The listing stops at the first one. */
  public boolean findsAny(Storage storage) throws IOException {
    try {
      walk(storage, ListingVisitor.watching(file -> stop(), FileSelection::stop));
      return false;
    } catch (Stopped e) {
      return true;
    }
  }

  /**
   * Splits a remote folder into one piece for its direct files and one for each sub-folder. A
   * folder with too many entries is not split.
   */
  public List<FileSelection> split(Storage storage) throws IOException {
    if (root.isLocal() || !deep || !start.equals(root)) {
      return List.of(this);
    }
    List<FileSelection> pieces = new ArrayList<>();
    try {
      storage.list(
          root,
          new Storage.Visitor() {
            private int files;

            @Override
            public void file(StoredFile file) {
              if (++files > MAX_FILES_BESIDE_PIECES) {
                stop();
              }
            }

            @Override
            public void folder(Location folder) {
              pieces.add(new FileSelection(root, glob, rules, output, folder, true));
              if (pieces.size() > MAX_PIECES) {
                stop();
              }
            }
          });
    } catch (Stopped e) {
      return List.of(this);
    }
    pieces.add(new FileSelection(root, glob, rules, output, root, false));
    return pieces;
  }

  private static void stop() {
    throw new Stopped();
  }

  /** Ends a listing early, because a visitor has no other way to stop it. */
  private static final class Stopped extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }
}
