package io.stemline.catalog.walk;

import io.stemline.error.Failure;
import io.stemline.storage.Location;
import io.stemline.storage.StoredFile;
import java.util.function.Consumer;

/** Receives what a walk comes across, one by one. */
public interface Findings {
  void file(StoredFile file);

  /** A selected name that is no readable file. */
  void unreadable(Location file, Failure failure);

  void unlisted(Location folder, Failure failure);

  /** A file that is not selected, or a folder that was not entered. */
  void passedOver(Location location);

  /** Findings that tell of selected files and of failures, and of nothing else. */
  static Findings watching(Consumer<StoredFile> files, Runnable onFailure) {
    return new Findings() {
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
      public void passedOver(Location location) {}
    };
  }
}
