package io.stemline.testing;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Writes archives in memory, with their members in the order given. */
public final class Archives {
  /** A file to put in an archive. */
  public static final class Member {
    private final String name;
    private final byte[] content;

    private Member(String name, byte[] content) {
      this.name = name;
      this.content = content;
    }
  }

  private Archives() {}

  public static Member member(String name, byte[] content) {
    return new Member(name, content);
  }

  public static Member member(String name, String text) {
    return new Member(name, text.getBytes(StandardCharsets.UTF_8));
  }

  /** Every member has the same modification time, as in a reproducible build. */
  public static byte[] tar(Member... members) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes, "UTF-8")) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (Member member : members) {
        TarArchiveEntry entry = new TarArchiveEntry(member.name, true);
        entry.setSize(member.content.length);
        entry.setModTime(0);
        tar.putArchiveEntry(entry);
        tar.write(member.content);
        tar.closeArchiveEntry();
      }
    }
    return bytes.toByteArray();
  }

  public static byte[] zip(Member... members) throws IOException {
    return zip(ZipEntry.DEFLATED, StandardCharsets.UTF_8, members);
  }

  public static byte[] zip(int method, Charset names, Member... members) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes, names)) {
      for (Member member : members) {
        CRC32 crc = new CRC32();
        crc.update(member.content);
        ZipEntry entry = new ZipEntry(member.name);
        entry.setTime(1_000_000_000_000L);
        entry.setMethod(method);
        entry.setSize(member.content.length);
        entry.setCrc(crc.getValue());
        zip.putNextEntry(entry);
        zip.write(member.content);
      }
    }
    return bytes.toByteArray();
  }
}
