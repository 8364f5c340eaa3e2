package io.stemline.job.prune;

import io.stemline.catalog.TrackIds;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.ModelRun;
import io.stemline.job.output.TrackPlace;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/** Lists the tracks that have a marker or an unfinished commit in the output. It reads no file. */
public final class StoredTracks {
  private StoredTracks() {}

  /** On S3, this takes one request for each 1,000 files. A track may be reported twice. */
  public static void list(ModelRun model, Storage storage, Consumer<Sighting> out)
      throws IOException {
    for (Location root : TrackPlace.markerRoots(model.operation().folderIn(model.output()))) {
      Storage.Visitor visitor =
          new Storage.Visitor() {
            @Override
            public void file(StoredFile file) {
              TrackPlace.trackIdOf(root, file.location())
                  .filter(id -> TrackIds.validationError(id).isEmpty())
                  .ifPresent(
                      id ->
                          out.accept(
                              new Sighting(Sighting.Kind.STORED, model.modelId(), id, null)));
            }

            @Override
            public void folder(Location folder) throws IOException {
              // A link is the user's, and may lead to another output or form a loop.
              if (!Files.isSymbolicLink(folder.toPath())) {
                try {
                  storage.list(folder, this);
                } catch (AccessDeniedException | NoSuchFileException e) {
                  LoggerFactory.getLogger(StoredTracks.class)
                      .warn("Cannot look for orphans in {}", folder, e);
                }
              }
            }
          };
      Retries.STANDARD.run(
          () -> {
            if (root.isLocal()) {
              storage.list(root, visitor);
            } else {
              storage.listBelow(root, visitor);
            }
          });
    }
  }
}
