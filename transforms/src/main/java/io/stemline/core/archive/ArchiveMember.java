package io.stemline.core.archive;

import io.stemline.core.error.Failure;
import io.stemline.core.storage.StoredFile;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * A file in an archive. Exactly one of {@code file} and {@code failure} is set.
 *
 * @param path relative to the archive, with slashes; if the name is unsafe, it is escaped to a
 *     single segment
 * @param content the member's bytes, if they were asked for and the listing read them anyway
 * @param repeated whether it replaces an earlier member of the same name
 * @param hasUnsafeName whether its name would lead outside the archive
 */
public record ArchiveMember(
    String path,
    @Nullable StoredFile file,
    @Nullable Failure failure,
    @Nullable ByteBuffer content,
    boolean repeated,
    boolean hasUnsafeName) {
  /** A member's version depends only on its content, so it survives a rewrite of the archive. */
  static String versionOf(long crc32) {
    return "crc32:" + HexFormat.of().toHexDigits((int) crc32);
  }
}
