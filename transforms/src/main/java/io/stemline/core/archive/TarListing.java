package io.stemline.core.archive;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.StrictText;
import io.stemline.core.storage.Packing;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.function.Predicate;
import java.util.zip.CRC32;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;

/**
 * One pass over a tar file. It computes each member's checksum, because tar stores none, and many
 * writers give every member the same modification time.
 */
final class TarListing {
  private static final int RECORD_BYTES = 512;
  // The parser holds a member's extended headers in memory, and recurses for each one.
  private static final int MAX_HEADER_BYTES = 256 << 10;
  private static final int MAX_KEPT_MEMBER_BYTES = 1 << 20;
  private static final int MAX_KEPT_BYTES = 32 << 20;

  private final StoredFile archive;
  private final ArchiveIndex index;
  private final Predicate<String> wanted;
  private final SourceStream source;
  private final byte[] buffer = new byte[1 << 16];
  private long keptBytes;
  private long nextHeader;

  private TarListing(
      StoredFile archive, ArchiveIndex index, Predicate<String> wanted, SourceStream source) {
    this.archive = archive;
    this.index = index;
    this.wanted = wanted;
    this.source = source;
  }

  static void read(
      StoredFile archive, ArchiveIndex index, Predicate<String> wanted, Storage storage)
      throws IOException {
    try (SourceStream source = new SourceStream(storage.open(archive.location()))) {
      TarListing listing = new TarListing(archive, index, wanted, source);
      try {
        listing.readMembers();
      } catch (TrackException e) {
        throw e;
      } catch (IOException | RuntimeException e) {
        source.rethrowStorageError();
        throw source.position() >= archive.bytes() ? listing.truncated("") : listing.damaged();
      }
    }
  }

  private void readMembers() throws IOException {
    TarArchiveInputStream tar = new TarArchiveInputStream(source, RECORD_BYTES, "ISO-8859-1");
    for (int count = 1; ; count++) {
      source.allow(MAX_HEADER_BYTES);
      TarArchiveEntry entry = tar.getNextEntry();
      if (entry == null) {
        break;
      } else if (!entry.isCheckSumOK()) {
        throw damaged();
      } else if (count > ArchiveIndex.MAX_MEMBERS) {
        throw ArchiveIndex.tooManyMembers();
      } else if (entry.isSparse()) {
        // The parser would expand the holes even to skip the member, and they can have any size.
        throw new TrackException(
            ErrorCode.NOT_AUDIO,
            "the tar archive has a sparse member at byte %s, and nothing from there on was read; write it without --sparse"
                .formatted(nextHeader));
      }
      long offset = source.position();
      if (entry.getSize() > archive.bytes() - offset) {
        throw truncated(" in the member " + decoded(entry.getName()).replaceAll("\\p{Cc}", "?"));
      }
      source.allow(entry.getSize());
      add(entry, offset, tar);
      nextHeader =
          Math.floorDiv(offset + entry.getSize() + RECORD_BYTES - 1, RECORD_BYTES) * RECORD_BYTES;
    }
    requireEnd();
  }

  private void add(TarArchiveEntry entry, long offset, InputStream content) throws IOException {
    String name = decoded(entry.getName());
    if (entry.isLink()) {
      addHardLink(name, decoded(entry.getLinkName()));
    } else if (entry.isSymbolicLink()
        || entry.isFIFO()
        || entry.isBlockDevice()
        || entry.isCharacterDevice()) {
      index.refuse(
          name,
          ErrorCode.NOT_AUDIO,
          "the member is a symbolic link or a device, not a file; tar --dereference stores the files that links point to");
    } else if (!entry.isDirectory()) {
      long bytes = entry.getSize();
      boolean keep =
          bytes <= MAX_KEPT_MEMBER_BYTES
              && keptBytes + bytes <= MAX_KEPT_BYTES
              && wanted.test(name);
      ByteBuffer kept = keep ? ByteBuffer.allocate((int) bytes) : null;
      keptBytes += keep ? bytes : 0;
      CRC32 crc = new CRC32();
      for (int count; (count = content.read(buffer)) > 0; ) {
        crc.update(buffer, 0, count);
        if (kept != null) {
          kept.put(buffer, 0, count);
        }
      }
      index.add(
          name,
          bytes,
          ArchiveMember.versionOf(crc.getValue()),
          new Packing(archive, MemberReader.TAR, offset, bytes),
          kept);
    }
  }

  private void addHardLink(String name, String target) throws TrackException {
    StoredFile file =
        index.member(ArchiveIndex.pathOf(target)).map(ArchiveMember::file).orElse(null);
    Packing packing = file == null ? null : file.packing();
    if (file == null || packing == null) {
      index.refuse(
          name,
          ErrorCode.INPUT_NOT_FOUND,
          "the member is a link to a file that is not in the archive");
    } else {
      index.add(name, file.bytes(), file.version(), packing, null);
    }
  }

  /** The parser stops silently at the end of the file, and at the first record of zeros. */
  private void requireEnd() throws IOException {
    if (archive.bytes() < nextHeader + RECORD_BYTES) {
      throw truncated("");
    }
    source.allow(archive.bytes());
    byte[] zeros = new byte[buffer.length];
    for (int count; (count = source.read(buffer)) > 0; ) {
      if (!Arrays.equals(buffer, 0, count, zeros, 0, count)) {
        throw new TrackException(
            ErrorCode.CORRUPT_AUDIO,
            "the tar archive has data after its end marker at byte %s, which was not read; it is damaged, or several archives were concatenated"
                .formatted(nextHeader));
      }
    }
  }

  /**
   * Old headers declare no encoding. A name that is not UTF-8 stays Latin-1, which loses no byte.
   */
  private static String decoded(String name) {
    return name.chars().allMatch(c -> c <= 0xff)
        ? StrictText.of(name.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8)
            .orElse(name)
        : name;
  }

  private TrackException truncated(String where) {
    return new TrackException(
        ErrorCode.CORRUPT_AUDIO,
        "the tar archive is truncated: it ends after %s bytes%s, and only the members before that were read"
            .formatted(archive.bytes(), where));
  }

  private TrackException damaged() {
    return new TrackException(
        ErrorCode.CORRUPT_AUDIO,
        nextHeader == 0
            ? "it is not a tar archive, or its first header is damaged"
            : "the tar archive has a damaged header at byte %s, and only the members before that were read"
                .formatted(nextHeader));
  }
}
