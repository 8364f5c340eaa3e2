package io.stemline.track;

import io.stemline.catalog.CatalogEntry;
import io.stemline.output.OutputLayout;
import io.stemline.separation.EngineSpec;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import java.io.Serializable;
import java.util.Map;
import java.util.Optional;

/** What a run makes of each track. Its id is the rows' {@code model_id}. */
public sealed interface StemSource extends Serializable permits ModelSource, Estimates, Cutting {
  String id();

  /** What it does to a track, as a dry run says it. */
  String act();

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
  StoredFile versioned(StoredFile input, CatalogEntry entry, String trackId, Storage storage)
      throws IOException;

  /** The folder that holds each track's own. */
  default Location folderIn(OutputLayout output) {
    return output.stems(id());
  }
}
