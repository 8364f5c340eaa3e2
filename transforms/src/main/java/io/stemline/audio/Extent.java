package io.stemline.audio;

import java.io.IOException;
import java.nio.ByteOrder;

/**
 * How far a recording's bytes go, for the containers in which FFmpeg would lose audio in silence.
 *
 * @param end where the next link of a chained Ogg file starts; otherwise the file's size
 * @param cutShort the container promises more than the file holds
 * @param understated the samples go on past the length in the header
 */
record Extent(long end, boolean cutShort, boolean understated) {
  private static final int OGG_HEADER_BYTES = 27;
  private static final int OGG_FIRST_PAGE = 2;
  private static final int OGG_LAST_PAGE = 4;

  /** Writers that cannot seek put a length from about here upwards, to mean "unknown". */
  private static final long PLACEHOLDER_BYTES = 0x7f00_0000L;

  static Extent of(Container container, FileBytes bytes) throws IOException {
    long start = container.start();
    if (container.is("ogg")) {
      return oggLink(bytes, start);
    } else if (container.is("wav") && bytes.matches(start, "RIFF")) {
      return chunk(bytes, start, "data", ByteOrder.LITTLE_ENDIAN);
    }
    return new Extent(bytes.size(), false, false);
  }

  /** FFmpeg stops at a link whose codec or channels differ, so each link is opened by itself. */
  static Extent oggLink(FileBytes bytes, long start) throws IOException {
    boolean pastHeaders = false;
    boolean finished = false;
    long position = start;
    while (position + OGG_HEADER_BYTES <= bytes.size()) {
      if (!bytes.matches(position, "OggS\0")) {
        position++;
        continue;
      }
      int flags = bytes.at(position + 5);
      if ((flags & OGG_FIRST_PAGE) == 0) {
        pastHeaders = true;
      } else if (pastHeaders) {
        return new Extent(position, !finished, false);
      }
      int segments = bytes.at(position + OGG_HEADER_BYTES - 1);
      long next = position + OGG_HEADER_BYTES + segments;
      for (int i = 0; i < segments; i++) {
        next += bytes.at(position + OGG_HEADER_BYTES + i);
      }
      finished = (flags & OGG_LAST_PAGE) != 0 && next <= bytes.size();
      // A page that was cut short claims bytes that belong to the next one.
      position = next == bytes.size() || bytes.matches(next, "OggS") ? next : position + 1;
    }
    return new Extent(bytes.size(), !finished, false);
  }

  private static Extent chunk(FileBytes bytes, long start, String id, ByteOrder order)
      throws IOException {
    long position = start + 12;
    while (isChunk(bytes, position, order) && !bytes.matches(position, id)) {
      long size = bytes.uint32(position + 4, order);
      position += 8 + size + size % 2;
    }
    long size = bytes.uint32(position + 4, order);
    if (!bytes.matches(position, id) || size == 0) {
      return new Extent(bytes.size(), false, false);
    }
    long end = position + 8 + size;
    if (end > bytes.size()) {
      return new Extent(bytes.size(), size < PLACEHOLDER_BYTES, false);
    }
    // Bytes inside the outer chunk are metadata, however odd, and so is a short trailer.
    long outerEnd = start + 8 + bytes.uint32(start + 4, order);
    long padded = end + size % 2;
    boolean understated =
        bytes.size() - end > 512
            && (outerEnd <= padded || !isName(bytes, padded))
            && !isChunk(bytes, end, order)
            && !isChunk(bytes, padded, order)
            && !bytes.isTag(end)
            && !bytes.isTag(padded);
    return new Extent(bytes.size(), false, understated);
  }

  private static boolean isChunk(FileBytes bytes, long position, ByteOrder order)
      throws IOException {
    return isName(bytes, position)
        && position + 8 + bytes.uint32(position + 4, order) <= bytes.size() + 1;
  }

  private static boolean isName(FileBytes bytes, long position) throws IOException {
    for (int i = 0; i < 4; i++) {
      int letter = bytes.at(position + i);
      if (letter < ' ' || letter > '~') {
        return false;
      }
    }
    return true;
  }
}
