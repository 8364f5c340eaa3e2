package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.OutputLayout;
import io.stemline.separation.engine.EngineSpec;
import java.io.IOException;
import java.io.Serializable;
import java.util.Map;
import java.util.Optional;

/** What a run makes of each track. Its id is the rows' {@code model_id}. */
public sealed interface TrackOperation extends Serializable
    permits SeparateOperation, ScoreOperation, SegmentOperation {
  String id();

  /** What it does to a track, as a dry run says it. */
  String verb();

  /** The hash of the weights; empty where they are not known. */
  default String sha256() {
    return "";
  }

  default int revision() {
    return 1;
  }

  /** Every setting that changes the stems, and no other. */
  Map<String, Object> describe();

  /** The engine that has to be loaded, if any. */
  default Optional<EngineSpec> engine() {
    return Optional.empty();
  }

  /** A track's input, with a version that changes whenever anything that is read for it does. */
  StoredFile versionedInput(StoredFile input, CatalogEntry entry, String trackId, Storage storage)
      throws IOException;

  /** The folder that holds each track's own. */
  default Location folderIn(OutputLayout output) {
    return output.stems(id());
  }
}
