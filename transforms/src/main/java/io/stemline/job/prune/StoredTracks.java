package io.stemline.job.prune;

import java.nio.file.AccessDeniedException;
import java.util.function.Consumer;
import java.nio.file.Files;
import java.io.IOException;
import io.stemline.core.storage.Location;
import org.slf4j.LoggerFactory;
import io.stemline.job.ModelRun;
import java.nio.file.NoSuchFileException;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.catalog.TrackIds;

/** Lists the tracks that have a marker or an unfinished commit in the output. It reads no file. */
public final class StoredTracks {
  private StoredTracks() {}

  /** On S3, this takes one request for each 1,000 files. A track may be reported twice. */
  public static void list(ModelRun model, Storage storage, Consumer<Sighting> out) throws IOException {
    for (Location root : TrackPlace.markerRoots(model.operation().folderIn(model.output()))) {
      Storage.Visitor visitor = new Storage.Visitor() {
        @Override
        public void file(StoredFile file) {
          TrackPlace.trackIdOf(root, file.location())
              .filter(id -> TrackIds.validationError(id).isEmpty())
              .ifPresent(id -> out.accept(new Sighting(Sighting.Kind.STORED, model.modelId(), id, null)));
        }

        @Override
        public void folder(Location folder) throws IOException {
          // A link is the user's, and may lead to another output or form a loop.
          if (!Files.isSymbolicLink(folder.toPath())) {
            try {
              storage.list(folder, this);
            } catch (AccessDeniedException | NoSuchFileException e) {
              LoggerFactory.getLogger(StoredTracks.class).warn("Cannot look for orphans in {}", folder, e);
            }
          }
        }
      };
      Retries.STANDARD.run(() -> {
        if (root.isLocal()) {
          storage.list(root, visitor);
        } else {
          storage.listBelow(root, visitor);
        }
      });
    }
  }
}
