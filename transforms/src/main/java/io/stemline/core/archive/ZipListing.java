package io.stemline.core.archive;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.CharsetGuesser;
import io.stemline.core.serialization.StrictText;
import io.stemline.core.storage.Packing;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32;
import org.apache.commons.compress.archivers.zip.UnicodePathExtraField;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.archivers.zip.ZipMethod;

/** Reads the directory at the end of a ZIP file, and none of the members. */
final class ZipListing {
  // Digital silence compresses a thousand times, so the ratio applies only above these sizes.
  private static final int MAX_RATIO = 100;
  private static final long ANY_RATIO_MEMBER_BYTES = 256L << 20;
  private static final long ANY_RATIO_ARCHIVE_BYTES = 1L << 30;
  private static final int MAX_NAME_AND_EXTRA_BYTES = 2 * 0xffff;

  private ZipListing() {}

  static void read(StoredFile archive, ArchiveIndex index, Storage storage) throws IOException {
    List<ZipArchiveEntry> entries = directory(archive, storage);
    entries.sort(Comparator.comparingLong(ZipArchiveEntry::getLocalHeaderOffset));
    double expanded = entries.stream().mapToDouble(ZipArchiveEntry::getSize).sum();
    if (expanded > Math.max(ANY_RATIO_ARCHIVE_BYTES, (double) MAX_RATIO * archive.bytes())) {
      throw new TrackException(
          ErrorCode.LIMIT_EXCEEDED, bomb("archive", archive.bytes(), (long) expanded));
    }
    Charset charset = charsetOf(entries);
    for (int i = 0; i < entries.size(); i++) {
      ZipArchiveEntry entry = entries.get(i);
      long next =
          i + 1 < entries.size() ? entries.get(i + 1).getLocalHeaderOffset() : archive.bytes();
      long room =
          Math.min(next, archive.bytes())
              - entry.getLocalHeaderOffset()
              - MemberReader.ZIP_HEADER_BYTES;
      if (entry.getDiskNumberStart() != 0) {
        throw new TrackException(
            ErrorCode.NOT_AUDIO,
            "it is one part of a split ZIP archive; join the parts with zip -s 0");
      }
      if (entry.getLocalHeaderOffset() < 0 || entry.getCompressedSize() > room) {
        throw new TrackException(
            ErrorCode.CORRUPT_AUDIO,
            "members of the ZIP archive overlap, as in a ZIP bomb or a damaged file, and only the members before byte %s were read"
                .formatted(entry.getLocalHeaderOffset()));
      }
      // Only the member's own header says where its data starts, so the range includes the header.
      long length =
          MemberReader.ZIP_HEADER_BYTES
              + Math.min(room, entry.getCompressedSize() + MAX_NAME_AND_EXTRA_BYTES);
      String name = nameOf(entry, charset).replace('\\', '/');
      if (!name.endsWith("/")) {
        add(name, entry, length, archive, index);
      }
    }
  }

  private static List<ZipArchiveEntry> directory(StoredFile archive, Storage storage)
      throws IOException {
    try (ZipDirectoryChannel channel =
        new ZipDirectoryChannel(storage.openLazily(archive.location()), archive.bytes())) {
      try (ZipFile zip =
          ZipFile.builder().setSeekableByteChannel(channel).setIgnoreLocalFileHeader(true).get()) {
        return Collections.list(zip.getEntries());
      } catch (IOException | RuntimeException e) {
        channel.rethrowError();
        throw new TrackException(
            ErrorCode.CORRUPT_AUDIO,
            "the directory at the end of the ZIP archive is missing or damaged; the file may be truncated",
            e);
      }
    }
  }

  private static void add(
      String name, ZipArchiveEntry entry, long length, StoredFile archive, ArchiveIndex index)
      throws TrackException {
    ZipMethod method = ZipMethod.getMethodByCode(entry.getMethod());
    if (entry.getGeneralPurposeBit().usesEncryption()) {
      index.refuse(
          name,
          ErrorCode.NOT_AUDIO,
          "the member is encrypted, so the archive must be unpacked with its password first");
    } else if (entry.isUnixSymlink()) {
      index.refuse(name, ErrorCode.NOT_AUDIO, "the member is a symbolic link, not a file");
    } else if (method == null || !MemberReader.ZIP_METHODS.contains(method)) {
      index.refuse(
          name,
          ErrorCode.NOT_AUDIO,
          "the member has the unsupported compression method %s; write the archive with Deflate or without compression"
              .formatted(method == null ? entry.getMethod() : method));
    } else if (entry.getSize()
        > Math.max(ANY_RATIO_MEMBER_BYTES, (double) MAX_RATIO * entry.getCompressedSize())) {
      index.refuse(
          name,
          ErrorCode.LIMIT_EXCEEDED,
          bomb("member", entry.getCompressedSize(), entry.getSize()));
    } else {
      index.add(
          name,
          entry.getSize(),
          ArchiveMember.versionOf(entry.getCrc()),
          new Packing(archive, method.name(), entry.getLocalHeaderOffset(), length),
          null);
    }
  }

  private static String bomb(String what, long stored, long expanded) {
    return "the %s would expand from %s to %s bytes, as a ZIP bomb does, and the limit is %s times; if you trust the archive, unpack it and use the folder as the input"
        .formatted(what, stored, expanded, MAX_RATIO);
  }

  /** Names without the UTF-8 flag are in the code page of the computer that wrote them. */
  private static Charset charsetOf(List<ZipArchiveEntry> entries) {
    ByteArrayOutputStream names = new ByteArrayOutputStream();
    for (ZipArchiveEntry entry : entries) {
      if (declaredName(entry).isEmpty()) {
        names.writeBytes(entry.getRawName());
        names.write('\n');
      }
    }
    byte[] text = names.toByteArray();
    Charset dos = Charset.forName("IBM437");
    Charset guess = CharsetGuesser.guess(text).orElse(dos);
    // Western Windows writes ZIP names in the DOS code page, which the guesser does not know.
    boolean mayBeDos = guess.newEncoder().maxBytesPerChar() == 1;
    return mayBeDos
            && new String(text, dos)
                .chars()
                .allMatch(c -> c < 0x80 || (c <= 0xff && Character.isLetter(c)))
        ? dos
        : guess;
  }

  private static String nameOf(ZipArchiveEntry entry, Charset charset) {
    return declaredName(entry).orElseGet(() -> new String(entry.getRawName(), charset));
  }

  private static Optional<String> declaredName(ZipArchiveEntry entry) {
    if (entry.getGeneralPurposeBit().usesUTF8ForNames()) {
      return StrictText.of(entry.getRawName(), StandardCharsets.UTF_8);
    }
    CRC32 crc = new CRC32();
    crc.update(entry.getRawName());
    return entry.getExtraField(UnicodePathExtraField.UPATH_ID) instanceof UnicodePathExtraField path
            && path.getNameCRC32() == crc.getValue()
        ? StrictText.of(path.getUnicodeName(), StandardCharsets.UTF_8)
        : Optional.empty();
  }
}
