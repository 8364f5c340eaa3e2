package io.stemline.core.archive;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.util.Arrays;
import java.util.HexFormat;
import org.apache.commons.compress.archivers.tar.TarUtils;

/** Recognizes archives by their first bytes. */
public enum ArchiveSignature {
  ZIP,
  TAR,
  /** gzip, bzip2, xz or Zstandard. */
  COMPRESSED,
  /** 7z or RAR. */
  UNSUPPORTED,
  NONE;

  /** The number of bytes to pass, if the file has that many. */
  public static final int HEAD_BYTES = 512;

  /**
   * Refuses an archive as audio, because a decoder would join its members into one damaged track.
   */
  public static void refuse(byte[] head) throws TrackException {
    String cause =
        switch (of(head)) {
          case ZIP ->
              "it is a ZIP archive; to read its members, give it the extension .zip and name it as an input";
          case TAR ->
              "it is a tar archive; to read its members, give it the extension .tar and name it as an input";
          case COMPRESSED -> "it is a compressed file or archive, which must be decompressed first";
          case UNSUPPORTED -> "it is a 7z or RAR archive, which must be unpacked first";
          case NONE -> null;
        };
    if (cause != null) {
      throw new TrackException(ErrorCode.NOT_AUDIO, cause);
    }
  }

  static ArchiveSignature of(byte[] head) {
    String hex = HexFormat.of().formatHex(head, 0, Math.min(head.length, 10));
    if (hex.matches("504b(0304|0506|0708).*")) {
      return ZIP;
    } else if (isTarHeader(head)) {
      return TAR;
    } else if (hex.matches("(1f8b08|425a683.314159265359|fd377a585a00|28b52ffd).*")) {
      return COMPRESSED;
    }
    return hex.matches("(377abcaf271c|526172211a07).*") ? UNSUPPORTED : NONE;
  }

  /** The oldest tar format has no magic number, but every format has a header checksum. */
  private static boolean isTarHeader(byte[] head) {
    try {
      return head.length >= HEAD_BYTES && TarUtils.verifyCheckSum(Arrays.copyOf(head, HEAD_BYTES));
    } catch (IllegalArgumentException notOctal) {
      return false;
    }
  }
}
