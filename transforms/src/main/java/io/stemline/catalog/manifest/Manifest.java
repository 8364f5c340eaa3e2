package io.stemline.catalog.manifest;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.Serializable;
import java.util.function.Consumer;

/** Some or all of the rows of a manifest whose format and columns have been detected. */
public interface Manifest extends Serializable {
  /** Receives the rows, one by one. */
  interface Rows {
    void row(Columns columns, ManifestRow row);

    /** Reports rows that cannot be read. {@code message} names the rows and the cause. */
    void unreadable(String message, long firstLine);
  }

  Location location();

  /** The word for a row's position in messages: "line" or "row". */
  default String rowUnit() {
    return "line";
  }

  /** Splits the rows into parts of about {@code partBytes} bytes of text each. */
  void split(long partBytes, Storage storage, Consumer<Manifest> parts) throws IOException;

  void read(Storage storage, Rows rows) throws IOException;
}
