package io.stemline.catalog.manifest;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.Serializable;
import java.util.function.Consumer;

/** Some or all of the rows of a manifest whose head has been understood. */
public interface Manifest extends Serializable {
  /** Receives the rows, one by one. */
  interface Rows {
    void row(Columns columns, ManifestRow row);

    /** Rows that cannot be read at all. The clause says which, and why. */
    void unreadable(String clause, long firstLine);
  }

  Location location();

  /** What the numbers of its rows count, for messages. */
  default String rowUnit() {
    return "line";
  }

  /** Cuts it into parts that hold about so many bytes of text, and together the same rows. */
  void split(long partBytes, Storage storage, Consumer<Manifest> parts) throws IOException;

  void read(Storage storage, Rows rows) throws IOException;
}
