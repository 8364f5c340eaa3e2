package io.stemline.separation.weights;

import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Scratch;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A cache folder that one thread or process at a time can lock. The names of its internal files
 * start with a dot: the lock, partial downloads, and scratch folders.
 */
public record WorkFolder(Path path) {
  private static final Logger LOG = LoggerFactory.getLogger(WorkFolder.class);
  private static final String LOCK = ".lock";
  private static final String SCRATCH = ".scratch-";
  private static final String PARTIAL = ".partial-";

  /** Work that needs exclusive access to the folder. */
  public interface Work {
    void run() throws IOException;
  }

  /**
   * Runs the work under the folder's lock. The operating system releases a killed process's lock.
   */
  public void exclusively(Work work) throws IOException {
    Path lock = Files.createDirectories(path).toRealPath().resolve(LOCK);
    // A file lock belongs to the whole process, and closing any channel to the file drops it. So
    // threads take turns first, on an interned string, which all class loaders share.
    synchronized (lock.toString().intern()) {
      try (FileChannel channel =
          FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        channel.lock();
        deleteByPrefix(SCRATCH);
        try {
          work.run();
          deleteByPrefix(PARTIAL);
        } finally {
          deleteByPrefix(SCRATCH);
        }
      }
    }
  }

  /** Like {@link #exclusively}, but reports an I/O error as a cache that cannot be written. */
  public void update(Work work) {
    try {
      exclusively(work);
    } catch (IOException e) {
      throw WeightCache.cannotWrite(path, e);
    }
  }

  /** Creates a scratch folder, which is deleted when the lock is released. */
  public Path newScratch() throws IOException {
    return Files.createDirectory(path.resolve(SCRATCH + UUID.randomUUID()));
  }

  /** Copies {@code content} to scratch, and at most one byte more than {@code limitBytes} of it. */
  Path spool(InputStream content, long limitBytes) throws IOException {
    Path copy = newScratch().resolve("weights");
    try (FileChannel out =
        FileChannel.open(copy, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      out.transferFrom(Channels.newChannel(content), 0, limitBytes + 1);
    }
    return copy;
  }

  /** The path of a partial download. It survives a failed run, so that the next run can resume. */
  Path partialDownload(URI url) {
    return path.resolve(PARTIAL + Sha256.of(url.toString()));
  }

  /** Writes a file atomically, without the lock. Writes nothing if the content is already there. */
  public Path put(String name, byte[] content) throws IOException {
    Path target = path.resolve(name);
    if (!holds(target, content)) {
      Path draft = Files.createDirectories(path).resolve(".draft-" + UUID.randomUUID());
      try {
        publish(Files.write(draft, content), target);
      } finally {
        Files.deleteIfExists(draft);
      }
    }
    return target;
  }

  /**
   * Deletes all files except the lock, which others may be waiting for. Returns the bytes freed.
   */
  public long empty() {
    if (!Files.isDirectory(path)) {
      return 0;
    }
    AtomicLong bytes = new AtomicLong();
    update(
        () -> {
          try (Stream<Path> entries = Files.list(path)) {
            for (Path entry : entries.toList()) {
              if (Files.isRegularFile(entry) && !entry.endsWith(LOCK)) {
                bytes.addAndGet(Files.size(entry));
                Files.delete(entry);
              }
            }
          }
        });
    return bytes.get();
  }

  /** Flushes and then renames the file, so that a power cut cannot leave an incomplete target. */
  public static void publish(Path draft, Path target) throws IOException {
    try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
    Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
  }

  static boolean holds(Path target, byte[] content) throws IOException {
    return Files.isRegularFile(target)
        && Files.isReadable(target)
        && Files.size(target) == content.length
        && Arrays.equals(Files.readAllBytes(target), content);
  }

  private void deleteByPrefix(String prefix) {
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(path, prefix + "*")) {
      entries.forEach(Scratch::remove);
    } catch (IOException e) {
      LOG.debug("Cannot tidy {}", path, e);
    }
  }
}
