package io.stemline.job.output;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/** Checks a path that a track has not used before, so that no other file is overwritten. */
final class TargetCheck {
  private static final int MAX_NAME_BYTES = 255;
  private static final int MAX_KEY_BYTES = 1024;
  private static final int BLOCK_BYTES = 1 << 16;

  private TargetCheck() {}

  /**
   * Fails the track unless {@code source} can be stored at {@code target} without a loss. A file
   * with the same content is accepted, because it is the track's own stem whose marker was lost.
   */
  static void requireFree(Storage storage, Retries retries, Location target, Location source)
      throws IOException {
    boolean tooLong =
        target.isLocal()
            ? Stream.of(target.path().split("/", -1)).anyMatch(n -> bytes(n) > MAX_NAME_BYTES)
            : bytes(target.path().substring(1)) > MAX_KEY_BYTES;
    if (tooLong) {
      throw new TrackException(
          ErrorCode.OUTPUT_REFUSED, "--filename gives it a path that is too long: " + target);
    }
    if (retries.call(() -> isTaken(storage, target, source))) {
      throw new TrackException(
          ErrorCode.OUTPUT_REFUSED,
          target + " already exists, and is not recorded as one of this track's files");
    }
  }

  private static boolean isTaken(Storage storage, Location target, Location source)
      throws IOException {
    Optional<StoredFile> existing = storage.stat(target);
    if (existing.isEmpty()) {
      return target.isLocal() && Files.exists(target.toPath(), LinkOption.NOFOLLOW_LINKS);
    }
    try (InputStream theirs = Channels.newInputStream(storage.open(target));
        InputStream ours = Channels.newInputStream(storage.open(source))) {
      byte[] block;
      do {
        block = ours.readNBytes(BLOCK_BYTES);
        if (!Arrays.equals(block, theirs.readNBytes(BLOCK_BYTES))) {
          return true;
        }
      } while (block.length > 0);
      return false;
    }
  }

  private static int bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8).length;
  }
}
