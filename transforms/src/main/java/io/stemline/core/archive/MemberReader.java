package io.stemline.core.archive;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.ChannelRange;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Packing;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Scratch;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.Set;
import java.util.zip.CRC32;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.apache.commons.compress.archivers.zip.ZipMethod;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.deflate64.Deflate64CompressorInputStream;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;

/**
 * Opens one member with one ranged read, and verifies its checksum. Decoders seek, which a
 * compressed stream cannot do and which costs a request on S3, so such a member is buffered.
 */
record MemberReader(StoredFile member, Packing packing, Storage storage) {
  static final String TAR = "TAR";
  static final Set<ZipMethod> ZIP_METHODS =
      Set.of(ZipMethod.STORED, ZipMethod.DEFLATED, ZipMethod.ENHANCED_DEFLATED, ZipMethod.BZIP2);
  static final int ZIP_HEADER_BYTES = 30;

  private static final int ZIP_HEADER_SIGNATURE = 0x04034b50;
  private static final int MAX_MEMORY_BYTES = 4 << 20;
  private static final int MAX_REMOTE_BUFFER_BYTES = 256 << 20;

  SeekableByteChannel open() throws IOException {
    if (member.bytes() == 0) {
      return new SeekableInMemoryByteChannel(new byte[0]);
    }
    Location archive = packing.container().location();
    boolean stored =
        packing.method().equals(TAR) || packing.method().equals(ZipMethod.STORED.name());
    if (stored
        && member.bytes() > (archive.isLocal() ? MAX_MEMORY_BYTES : MAX_REMOTE_BUFFER_BYTES)) {
      return inPlace();
    }
    SeekableByteChannel buffer =
        member.bytes() <= MAX_MEMORY_BYTES
            ? new SeekableInMemoryByteChannel((int) member.bytes())
            : FileChannel.open(
                Scratch.newFile("member"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
    try (SeekableByteChannel range = openRange()) {
      copy(range.position(dataStart(range)), buffer);
      return buffer.position(0);
    } catch (IOException | RuntimeException e) {
      buffer.close();
      throw e;
    }
  }

  private SeekableByteChannel openRange() throws IOException {
    return storage.openRange(packing.container().location(), packing.offset(), packing.length());
  }

  /** The checksum is verified if the caller reads the member through to its end. */
  private SeekableByteChannel inPlace() throws IOException {
    requireUnchanged();
    SeekableByteChannel range = openRange();
    try {
      long start = dataStart(range);
      if (start + member.bytes() > packing.length()) {
        throw damaged();
      }
      return new ChannelRange(range, start, member.bytes()) {
        private final CRC32 crc = new CRC32();
        private long checked;

        @Override
        public int read(ByteBuffer target) throws IOException {
          long from = position();
          int count = super.read(target);
          if (from <= checked && checked < position()) {
            int unchecked = (int) (position() - checked);
            crc.update(target.slice(target.position() - unchecked, unchecked));
            checked = position();
          }
          if (checked == size()) {
            verify(crc);
          }
          return count;
        }
      };
    } catch (IOException | RuntimeException e) {
      range.close();
      throw e;
    }
  }

  /** The offset of the member's data in its range. */
  private long dataStart(SeekableByteChannel range) throws IOException {
    if (packing.method().equals(TAR)) {
      return 0;
    }
    ByteBuffer header =
        ByteBuffer.wrap(Channels.newInputStream(range).readNBytes(ZIP_HEADER_BYTES))
            .order(ByteOrder.LITTLE_ENDIAN);
    if (header.limit() < ZIP_HEADER_BYTES || header.getInt(0) != ZIP_HEADER_SIGNATURE) {
      throw damaged();
    }
    int nameBytes = header.getChar(26);
    int extraBytes = header.getChar(28);
    return (long) ZIP_HEADER_BYTES + nameBytes + extraBytes;
  }

  /** Writes no more than the size that the archive states, whatever the data expands to. */
  private void copy(SeekableByteChannel data, SeekableByteChannel buffer) throws IOException {
    SourceStream source = new SourceStream(data);
    OutputStream out = Channels.newOutputStream(buffer);
    CRC32 crc = new CRC32();
    byte[] block = new byte[(int) Math.min(member.bytes(), 1 << 16)];
    Inflater inflater = new Inflater(true);
    try (InputStream content = parse(source, () -> decompress(source, inflater))) {
      for (long left = member.bytes(); left > 0; ) {
        int wanted = (int) Math.min(left, block.length);
        if (parse(source, () -> content.readNBytes(block, 0, wanted)) < wanted) {
          throw damaged();
        }
        crc.update(block, 0, wanted);
        out.write(block, 0, wanted);
        left -= wanted;
      }
    } finally {
      inflater.end();
    }
    verify(crc);
  }

  private InputStream decompress(InputStream source, Inflater inflater) throws IOException {
    return switch (packing.method().equals(TAR)
        ? ZipMethod.STORED
        : ZipMethod.valueOf(packing.method())) {
      case DEFLATED -> new InflaterInputStream(source, inflater, 1 << 14);
      case ENHANCED_DEFLATED -> new Deflate64CompressorInputStream(source);
      case BZIP2 -> new BZip2CompressorInputStream(source);
      default -> source;
    };
  }

  private <T> T parse(SourceStream source, Retries.Action<T> step) throws IOException {
    try {
      return step.run();
    } catch (IOException | RuntimeException e) {
      source.rethrowStorageError();
      throw damaged();
    }
  }

  private void verify(CRC32 crc) throws IOException {
    if (!ArchiveMember.versionOf(crc.getValue()).equals(member.version())) {
      throw damaged();
    }
  }

  private TrackException damaged() throws IOException {
    requireUnchanged();
    return new TrackException(
        ErrorCode.CORRUPT_AUDIO,
        "the member is damaged: its data does not have the size and checksum that the archive states");
  }

  private void requireUnchanged() throws IOException {
    StoredFile listed = packing.container();
    if (!storage.stat(listed.location()).equals(Optional.of(listed))) {
      throw new TrackException(
          ErrorCode.STORAGE_UNAVAILABLE, "its archive changed after the job had listed it");
    }
  }
}
