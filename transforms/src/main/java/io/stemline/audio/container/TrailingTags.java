package io.stemline.audio.container;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Finds the ID3v1, ID3v2, APE and Lyrics3 tags that taggers append to files of any format. */
final class TrailingTags {
  private static final int MAX_TAGS = 16;
  private static final int ID3V1_BYTES = 128;
  private static final int ID3V1_TITLE_BYTES = 30;
  private static final int ID3V1_EXTENSION_BYTES = 227;
  private static final int ID3V2_FOOTER_BYTES = 10;
  private static final int APE_FOOTER_BYTES = 32;
  private static final long APE_HAS_HEADER = 1L << 31;
  private static final String LYRICS_START = "LYRICSBEGIN";
  private static final int LYRICS_V1_MAX_BYTES = 5120;
  private static final int LYRICS_V2_FOOTER_BYTES = 15;

  private TrailingTags() {}

  /** The offset of the first tag after the audio, or the file's size if there is none. */
  static long start(FileBytes bytes, long audioStart) throws IOException {
    long end = bytes.size();
    for (int i = 0; i < MAX_TAGS; i++) {
      long length = lengthOfTagBefore(bytes, end);
      if (length == 0 || end - length <= audioStart) {
        break;
      }
      end -= length;
    }
    return end;
  }

  /** The length in bytes of the tag that ends at {@code end}, or 0 if no tag ends there. */
  private static long lengthOfTagBefore(FileBytes bytes, long end) throws IOException {
    int tailBytes = ID3V1_EXTENSION_BYTES + ID3V1_BYTES;
    String tail = text(bytes, end - tailBytes, tailBytes);
    if (tail.startsWith("APETAGEX", tailBytes - APE_FOOTER_BYTES)) {
      long footer = end - APE_FOOTER_BYTES;
      boolean hasHeader = (bytes.uint32(footer + 20) & APE_HAS_HEADER) != 0;
      long length = bytes.uint32(footer + 12) + (hasHeader ? APE_FOOTER_BYTES : 0);
      return hasHeader ? checked(bytes, end, length, "APETAGEX") : length;
    } else if (tail.endsWith("LYRICS200")) {
      String digits = tail.substring(tailBytes - LYRICS_V2_FOOTER_BYTES).substring(0, 6);
      return digits.matches("\\d+")
          ? checked(bytes, end, Long.parseLong(digits) + LYRICS_V2_FOOTER_BYTES, LYRICS_START)
          : 0;
    } else if (tail.endsWith("LYRICSEND")) {
      int found =
          text(bytes, end - LYRICS_V1_MAX_BYTES, LYRICS_V1_MAX_BYTES).lastIndexOf(LYRICS_START);
      return found < 0 ? 0 : LYRICS_V1_MAX_BYTES - found;
    } else if (tail.startsWith("3DI\4", tailBytes - ID3V2_FOOTER_BYTES)) {
      long size = 0;
      for (int i = tailBytes - 4; i < tailBytes; i++) {
        size = (size << 7) | (tail.charAt(i) & 0x7f);
      }
      return checked(bytes, end, size + 2 * ID3V2_FOOTER_BYTES, "ID3");
    } else if (isId3v1(tail.substring(ID3V1_EXTENSION_BYTES))) {
      return tail.startsWith("TAG+") ? tailBytes : ID3V1_BYTES;
    }
    return 0;
  }

  /** Samples can spell "TAG" by chance, so the title must also be text. */
  private static boolean isId3v1(String tag) {
    return tag.startsWith("TAG")
        && tag.chars()
            .skip(3)
            .limit(ID3V1_TITLE_BYTES)
            .takeWhile(c -> c != 0)
            .allMatch(c -> c >= ' ');
  }

  private static long checked(FileBytes bytes, long end, long length, String signature)
      throws IOException {
    return text(bytes, end - length, signature.length()).equals(signature) ? length : 0;
  }

  /**
   * Reads bytes as Latin-1, with zeros before the start of the file. Unlike {@link FileBytes#at},
   * this keeps the file's header in the cache.
   */
  private static String text(FileBytes bytes, long position, int count) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(count);
    buffer.position((int) Math.min(count, Math.max(0, -position)));
    bytes.read(Math.max(0, position), buffer);
    return new String(buffer.array(), StandardCharsets.ISO_8859_1);
  }
}
