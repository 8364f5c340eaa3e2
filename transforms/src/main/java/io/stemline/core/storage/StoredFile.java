package io.stemline.core.storage;

import com.fasterxml.jackson.annotation.JsonView;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A file as a listing shows it.
 *
 * @param version changes when the content does: the ETag on S3, the modification time locally, and
 *     a checksum for a member of a container
 * @param packing null unless the file is a member of a container, such as an archive. It is left
 *     out of hashes, so a member that only moves within its container is not redone.
 */
public record StoredFile(
    Location location,
    long bytes,
    String version,
    @JsonView(Packing.class) @Nullable Packing packing)
    implements Serializable {
  /** A file that is not inside a container. */
  public StoredFile(Location location, long bytes, String version) {
    this(location, bytes, version, null);
  }
}
