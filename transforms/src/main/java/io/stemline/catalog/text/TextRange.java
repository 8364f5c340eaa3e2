package io.stemline.catalog.text;

import io.stemline.core.error.JobException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.function.Predicate;

/**
 * The records of a text manifest that start in a range of its bytes, counted after decompression.
 *
 * @param startByte a record's first byte
 * @param endByte exclusive
 * @param firstLine the number of the line at {@code startByte}, from 1
 */
public record TextRange(StoredFile file, boolean gzip, long startByte, long endByte, long firstLine)
    implements Serializable {
  /** The end of compressed text is not known until it is reached. */
  static final long OPEN_END = Long.MAX_VALUE;

  // To read a part of a gzip file, all earlier data must be decompressed. Parts grow with their
  // offset, which limits the total work to this many passes.
  private static final int GZIP_PASSES = 8;

  /** Cuts the range into parts, each of which ends with a record that {@code mayEnd} accepts. */
  public void split(
      long partBytes,
      Storage storage,
      RecordScanner.Syntax syntax,
      Predicate<RecordScanner.Raw> mayEnd,
      Consumer<TextRange> parts)
      throws IOException {
    long start = startByte;
    long line = firstLine;
    if (endByte - start > partBytes) {
      try (SeekableByteChannel channel = storage.openLazily(file.location());
          InputStream in = open(channel)) {
        RecordScanner records = records(in, syntax);
        for (RecordScanner.Raw record = records.next();
            record != null && endByte - start > partBytes;
            record = records.next()) {
          long wanted = gzip ? Math.max(partBytes, start / GZIP_PASSES) : partBytes;
          if (records.position() - start >= wanted && record.hasLineEnd() && mayEnd.test(record)) {
            parts.accept(new TextRange(file, gzip, start, records.position(), line));
            start = records.position();
            line = records.line();
          }
        }
      }
    }
    if (start < endByte) {
      parts.accept(new TextRange(file, gzip, start, endByte, line));
    }
  }

  /**
   * Passes each record to {@code onRecord}. If the file is damaged, {@code lost} receives the
   * reason and the first lost line.
   */
  public void read(
      Storage storage,
      RecordScanner.Syntax syntax,
      Consumer<RecordScanner.Raw> onRecord,
      ObjLongConsumer<String> lost)
      throws IOException {
    try (SeekableByteChannel channel = storage.openLazily(file.location());
        InputStream in = open(channel)) {
      RecordScanner records = records(in, syntax);
      while (records.position() < endByte) {
        long line = records.line();
        RecordScanner.Raw record = records.next();
        String damage = in instanceof GzipText text ? text.damage() : null;
        // A truncated row may look complete, as when "125" is cut to "12".
        if (damage != null && (record == null || !record.hasLineEnd())) {
          lost.accept(
              "the rows from line %s of %s on are lost, because %s"
                  .formatted(line, file.location().name(), damage),
              line);
          return;
        }
        if (record == null) {
          if (endByte != OPEN_END) {
            throw changed(file.location());
          }
          return;
        }
        onRecord.accept(record);
      }
    }
  }

  private InputStream open(SeekableByteChannel channel) throws IOException {
    if (channel.position(gzip ? 0 : startByte).size() != file.bytes()) {
      throw changed(file.location());
    }
    InputStream in = Channels.newInputStream(channel);
    return gzip ? new GzipText(in, file.bytes()) : in;
  }

  private RecordScanner records(InputStream in, RecordScanner.Syntax syntax) throws IOException {
    // Text that ends before the start gives no record, and reading reports that.
    InputStream rest = gzip && in.skip(startByte) < startByte ? InputStream.nullInputStream() : in;
    return new RecordScanner(new TextWindow(rest, syntax.encoding(), startByte), syntax, firstLine);
  }

  /** The error for a manifest whose size differs from the size that the job first saw. */
  public static JobException changed(Location manifest) {
    return new JobException(
        "The manifest %s changed while it was being read. Run the job again.".formatted(manifest));
  }
}
