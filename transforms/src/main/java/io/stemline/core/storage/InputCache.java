package io.stemline.core.storage;

import io.stemline.core.error.Exceptions;
import io.stemline.core.serialization.Json;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps what a run has learned by reading its inputs, so that the next run need not read them. The
 * files are JSON in gzip, whose checksum detects damage. No error here fails a job.
 *
 * @param folder null if nothing is kept
 * @param writable false in a dry run
 */
public record InputCache(@Nullable Location folder, boolean writable) implements Serializable {
  public static final InputCache NONE = new InputCache(null, false);

  private static final Logger LOG = LoggerFactory.getLogger(InputCache.class);

  /** The content of a cache file. */
  public interface Entry {
    int formatVersion();
  }

  /** Returns empty if the file is missing or damaged, or has another format version. */
  public <T extends Entry> Optional<T> read(
      Storage storage, String name, Class<T> type, int formatVersion) {
    if (folder == null) {
      return Optional.empty();
    }
    Location file = folder.resolve(name + ".json.gz");
    try {
      Optional<byte[]> stored = Retries.STANDARD.call(() -> storage.read(file));
      if (stored.isEmpty()) {
        return Optional.empty();
      }
      try (InputStream json = new GZIPInputStream(new ByteArrayInputStream(stored.get()))) {
        T entry = Json.MAPPER.readValue(json, type);
        // The checksum is verified at the end of the stream.
        json.transferTo(OutputStream.nullOutputStream());
        return Optional.ofNullable(entry).filter(found -> found.formatVersion() == formatVersion);
      }
    } catch (IOException e) {
      LOG.warn("Cannot use {}, so the inputs are read again: {}", file, Exceptions.describe(e));
      return Optional.empty();
    }
  }

  /** Replaces a file, if this cache is writable. */
  public void write(Storage storage, String name, Entry entry) {
    if (folder == null || !writable) {
      return;
    }
    Location file = folder.resolve(name + ".json.gz");
    try {
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      try (OutputStream json = new GZIPOutputStream(bytes)) {
        Json.MAPPER.writeValue(json, entry);
      }
      Retries.STANDARD.call(() -> storage.write(file, bytes.toByteArray()));
    } catch (IOException e) {
      LOG.warn(
          "Cannot write {}, so the next run reads the inputs again: {}",
          file,
          Exceptions.describe(e));
    }
  }
}
