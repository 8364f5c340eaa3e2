package io.stemline.audio.container;

import java.io.IOException;
import java.util.stream.IntStream;

/**
 * Where a file's audio data ends. This is checked for the containers in which FFmpeg would drop
 * audio without reporting it.
 *
 * @param end the offset of the next link of a chained Ogg file; otherwise the file's size
 * @param truncated whether the container declares more data than the file has
 * @param understated whether the samples continue past the length in the header
 * @param audioEnd where the demuxer must stop: {@code end}, or the start of any appended tags
 */
public record AudioByteRange(long end, boolean truncated, boolean understated, long audioEnd) {
  private static final int OGG_HEADER_BYTES = 27;
  private static final int OGG_FIRST_PAGE = 2;
  private static final int OGG_LAST_PAGE = 4;
  private static final int MAX_PADDING_BYTES = 1 << 20;

  /** Writers that cannot seek store a length of about this value or more, to mean "unknown". */
  private static final long PLACEHOLDER_BYTES = 0x7f00_0000L;

  private AudioByteRange(long end, boolean truncated, boolean understated) {
    this(end, truncated, understated, end);
  }

  public static AudioByteRange of(Container container, FileBytes bytes) throws IOException {
    if (container.is("ogg")) {
      bytes.cacheIfSmall();
    }
    // These formats define their own trailing tags, which their demuxers read.
    boolean ownTags = container.is("ape", "mpc", "mpc8", "tak", "tta", "wv");
    long tagsStart = ownTags ? bytes.size() : TrailingTags.start(bytes, container.start());
    AudioByteRange range = check(container, bytes, tagsStart);
    return new AudioByteRange(
        range.end, range.truncated, range.understated, Math.min(range.end, tagsStart));
  }

  private static AudioByteRange check(Container container, FileBytes bytes, long tagsStart)
      throws IOException {
    long start = container.start();
    if (container.is("ogg")) {
      return oggLink(bytes, start);
    } else if (container.is("wav") && bytes.matches(start, "RIFF")) {
      return waveData(bytes, start, tagsStart, false);
    } else if (container.is("wav") && bytes.matches(start + 12, "ds64")) {
      // The lengths are still zero in a recording that was streamed or interrupted.
      boolean unfinished = bytes.matches(start + 20, "\0".repeat(2 * Long.BYTES));
      return unfinished
          ? new AudioByteRange(bytes.size(), false, true)
          : waveData(bytes, start, tagsStart, true);
    } else if (container.is("aiff")) {
      long end =
          start + 8 + Integer.toUnsignedLong(Integer.reverseBytes((int) bytes.uint32(start + 4)));
      return new AudioByteRange(
          bytes.size(),
          false,
          !isChunkId(bytes, end + end % 2) && samplesFollow(bytes, end, end + end % 2, tagsStart));
    }
    long length = tagsStart - start;
    boolean truncated = false;
    if (container.is("avi")) {
      long stated = bytes.uint32(start + 4);
      truncated = stated > length && stated < PLACEHOLDER_BYTES;
    } else if (container.is("mpegts")) {
      truncated = IntStream.of(188, 192, 204).noneMatch(packetBytes -> length % packetBytes == 0);
    }
    return new AudioByteRange(bytes.size(), truncated, false);
  }

  /**
   * Finds the end of one link of a chained Ogg file. Each link is opened separately, because FFmpeg
   * stops at a link with a different codec or channel count.
   */
  public static AudioByteRange oggLink(FileBytes bytes, long start) throws IOException {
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
        return new AudioByteRange(position, !finished, false);
      }
      int segments = bytes.at(position + OGG_HEADER_BYTES - 1);
      long next = position + OGG_HEADER_BYTES + segments;
      for (int i = 0; i < segments; i++) {
        next += bytes.at(position + OGG_HEADER_BYTES + i);
      }
      finished = (flags & OGG_LAST_PAGE) != 0 && next <= bytes.size();
      // The declared size of a truncated page includes bytes of the next page.
      position = next == bytes.size() || bytes.matches(next, "OggS") ? next : position + 1;
    }
    return new AudioByteRange(bytes.size(), !finished, false);
  }

  private static AudioByteRange waveData(FileBytes bytes, long start, long tagsStart, boolean rf64)
      throws IOException {
    long position = start + 12;
    while (isChunk(bytes, position) && !bytes.matches(position, "data")) {
      long size = bytes.uint32(position + 4);
      position += 8 + size + size % 2;
    }
    long size = rf64 ? uint64(bytes, start + 28) : bytes.uint32(position + 4);
    if (!bytes.matches(position, "data") || size <= 0) {
      return new AudioByteRange(bytes.size(), false, false);
    }
    long end = position + 8 + size;
    if (size > bytes.size() - position - 8) {
      return new AudioByteRange(bytes.size(), size < PLACEHOLDER_BYTES, false);
    }
    // Bytes inside the outer chunk count as metadata even if malformed, and so does a short
    // trailer.
    long outerEnd = start + 8 + (rf64 ? uint64(bytes, start + 20) : bytes.uint32(start + 4));
    long padded = end + size % 2;
    boolean understated =
        (outerEnd <= padded || !isChunkId(bytes, padded))
            && samplesFollow(bytes, end, padded, tagsStart);
    return new AudioByteRange(bytes.size(), false, understated);
  }

  private static boolean samplesFollow(FileBytes bytes, long end, long padded, long tagsStart)
      throws IOException {
    return tagsStart - end > 512
        && !isChunk(bytes, end)
        && !isChunk(bytes, padded)
        && !bytes.isTag(end)
        && !bytes.isTag(padded)
        && !isPadding(bytes, end);
  }

  private static long uint64(FileBytes bytes, long position) throws IOException {
    return bytes.uint32(position) | bytes.uint32(position + 4) << Integer.SIZE;
  }

  /** Some recorders pad the file with zeros to the end of a block. */
  private static boolean isPadding(FileBytes bytes, long from) throws IOException {
    long position = from;
    while (position < Math.min(bytes.size(), from + MAX_PADDING_BYTES) && bytes.at(position) == 0) {
      position++;
    }
    return position == bytes.size();
  }

  private static boolean isChunk(FileBytes bytes, long position) throws IOException {
    return isChunkId(bytes, position)
        && position + 8 + bytes.uint32(position + 4) <= bytes.size() + 1;
  }

  private static boolean isChunkId(FileBytes bytes, long position) throws IOException {
    for (int i = 0; i < 4; i++) {
      int letter = bytes.at(position + i);
      if (letter < ' ' || letter > '~') {
        return false;
      }
    }
    return true;
  }
}
