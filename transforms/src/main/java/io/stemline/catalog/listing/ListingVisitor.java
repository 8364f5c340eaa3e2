package io.stemline.catalog.listing;

import io.stemline.core.error.Failure;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.StoredFile;
import java.util.function.Consumer;

/** Receives the results of a folder traversal, one by one. */
public interface ListingVisitor {
  void file(StoredFile file);

  /** A selected name that is not a readable file. */
  void unreadable(Location file, Failure failure);

  void unlisted(Location folder, Failure failure);

  /** A file that is not selected, or a folder that was not entered. */
  void skipped(Location location, SkipReason reason);

  /** A visitor that reports only selected files and failures. */
  static ListingVisitor watching(Consumer<StoredFile> files, Runnable onFailure) {
    return new ListingVisitor() {
      @Override
      public void file(StoredFile file) {
        files.accept(file);
      }

      @Override
      public void unreadable(Location file, Failure failure) {
        onFailure.run();
      }

      @Override
      public void unlisted(Location folder, Failure failure) {
        onFailure.run();
      }

      @Override
      public void skipped(Location location, SkipReason reason) {}
    };
  }
}
