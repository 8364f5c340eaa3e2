package io.stemline.core.storage;

import com.fasterxml.jackson.annotation.JsonIgnore;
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
 * @param stamp a local file's inode number and status change time, which reveal a replacement that
 *     kept the size and the modification time. It is also left out of hashes.
 */
public record StoredFile(
    Location location,
    long bytes,
    String version,
    @JsonView(Packing.class) @Nullable Packing packing,
    @JsonView(Packing.class) @Nullable String stamp)
    implements Serializable {
  /** A file that is not inside a container. */
  public StoredFile(Location location, long bytes, String version) {
    this(location, bytes, version, null, null);
  }

  public StoredFile(Location location, long bytes, String version, @Nullable Packing packing) {
    this(location, bytes, version, packing, null);
  }

  /** A row has no checksum, so its version starts with its table's, and its size is an estimate. */
  @JsonIgnore
  public boolean isRowOfTable() {
    return packing != null && version.startsWith(packing.container().version() + "/");
  }

  /** The stamp that has to be compared in addition to the size and the version, if any. */
  public @Nullable String changeStamp() {
    return packing != null && isRowOfTable() ? packing.container().stamp() : stamp;
  }
}
