package io.stemline.separation.weights;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.ArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipArchiveInputStream;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;

/**
 * Reads one member of a wheel, zip, .tar.gz or tar archive. The format is detected from the first
 * bytes. Entry names are never used as paths.
 */
final class ArchiveReader {
  private static final int HEADER_BYTES = 512;
  private static final int BUFFER_BYTES = 1 << 16;

  /** Takes a member's content. */
  interface Sink {
    void accept(InputStream content) throws IOException;
  }

  private ArchiveReader() {}

  static boolean isArchive(Path file) throws IOException {
    byte[] header = headerOf(file);
    return ZipArchiveInputStream.matches(header, header.length)
        || GzipCompressorInputStream.matches(header, header.length)
        || TarArchiveInputStream.matches(header, header.length);
  }

  /** Passes the first entry whose name is in {@code members} to the sink. */
  static void read(Path archive, List<String> members, Sink sink) throws IOException {
    if (!isArchive(archive)) {
      throw new PermanentException("it is not a wheel, zip or tar archive");
    }
    byte[] header = headerOf(archive);
    boolean gzipped = GzipCompressorInputStream.matches(header, header.length);
    boolean found =
        ZipArchiveInputStream.matches(header, header.length)
            ? readZip(archive, members, sink)
            : readTar(archive, gzipped, members, sink);
    if (!found) {
      throw new PermanentException("it does not hold " + String.join(" or ", members));
    }
  }

  private static byte[] headerOf(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(HEADER_BYTES);
    }
  }

  private static boolean readZip(Path archive, List<String> members, Sink sink) throws IOException {
    try (ZipFile zip = ZipFile.builder().setPath(archive).get()) {
      for (ZipArchiveEntry entry : Collections.list(zip.getEntries())) {
        if (isAmong(entry, members)) {
          try (InputStream content = zip.getInputStream(entry)) {
            sink.accept(content);
          }
          return true;
        }
      }
      return false;
    }
  }

  private static boolean readTar(Path archive, boolean gzipped, List<String> members, Sink sink)
      throws IOException {
    try (InputStream in = new BufferedInputStream(Files.newInputStream(archive), BUFFER_BYTES);
        TarArchiveInputStream tar =
            new TarArchiveInputStream(gzipped ? new GZIPInputStream(in, BUFFER_BYTES) : in)) {
      for (ArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
        if (isAmong(entry, members)) {
          sink.accept(tar);
          return true;
        }
      }
      return false;
    }
  }

  private static boolean isAmong(ArchiveEntry entry, List<String> members) {
    return members.stream().map(ArchiveReader::plain).anyMatch(plain(entry.getName())::equals);
  }

  private static String plain(String member) {
    return member.startsWith("./") ? member.substring(2) : member;
  }
}
