package io.stemline.separation.weights;

import static io.stemline.separation.DescriptorChecks.require;

import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A weights file, identified by its hash.
 *
 * @param name what the file is called in the cache, where a graph may refer to it
 * @param bytes 0 if the size is not known
 * @param sources where it can be downloaded; empty if the user must supply it
 */
public record WeightFile(String name, long bytes, String sha256, List<DownloadSource> sources)
    implements Serializable {
  private static final int MAX_NAME_BYTES = 200;

  /** Rejects invalid values with an {@link IllegalArgumentException}. */
  public WeightFile {
    requirePlainName(name);
    require(bytes >= 0, "bytes must be 1 or more, not " + bytes);
    requireSha256(sha256);
    CheckpointDetector.requireNone(name);
    sources = List.copyOf(Objects.requireNonNullElse(sources, List.of()));
  }

  boolean mayHave(long sizeBytes) {
    return bytes == 0 || sizeBytes == bytes;
  }

  /** The size at which reading may stop, because a longer file must be the wrong file. */
  long limitBytes() {
    return bytes == 0 ? Downloads.NO_LIMIT : bytes;
  }

  /**
   * Rejects paths, and names with a leading dot, which are reserved for the cache's internal files.
   */
  public static void requirePlainName(@Nullable String name) {
    if (name == null
        || !name.matches("[^./\\\\:\\p{Cntrl}][^/\\\\:\\p{Cntrl}]*")
        || name.getBytes(StandardCharsets.UTF_8).length > MAX_NAME_BYTES) {
      throw new IllegalArgumentException(
          "name must be a file name of at most %d bytes, with no folder or leading dot, not \"%s\""
              .formatted(MAX_NAME_BYTES, name));
    }
  }

  public static void requireSha256(@Nullable String sha256) {
    require(
        sha256 != null && sha256.matches("[0-9a-f]{64}"),
        "sha256 must be 64 lower-case hexadecimal digits, not \"" + sha256 + "\"");
  }
}
