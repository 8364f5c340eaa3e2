package io.stemline.job.output;

import io.stemline.core.error.JobException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Prevents two runs from writing to one output at once. A killed run leaves no stale lock. In a
 * local folder, an operating system file lock rejects the second run. Where no lock is available,
 * as on S3 or for a detached job, the later run takes over and the earlier run stops.
 */
public final class OutputLock implements Closeable {
  /** Closing any channel to a file drops the process's lock on it, so it is opened only once. */
  private static final Set<Location> HELD = ConcurrentHashMap.newKeySet();

  private static final Logger LOG = LoggerFactory.getLogger(OutputLock.class);

  private final Storage storage;
  private final OutputLayout output;
  private @Nullable FileChannel lock;

  private OutputLock(Storage storage, OutputLayout output) {
    this.storage = storage;
    this.output = output;
  }

  /**
   * Locks the output if it supports locks. A run that is already writing there is not disturbed.
   */
  public static OutputLock acquire(Storage storage, OutputLayout output) {
    if (!HELD.add(output.root())) {
      throw busy(output);
    }
    OutputLock outputLock = new OutputLock(storage, output);
    try {
      if (output.root().isLocal()) {
        outputLock.lock();
      }
      return outputLock;
    } catch (IOException e) {
      outputLock.close();
      throw output.unwritable(e);
    } catch (RuntimeException e) {
      outputLock.close();
      throw e;
    }
  }

  /**
   * Makes {@code runId} the output's owner and starts its job. If that fails, the output goes back
   * to the run that had it.
   */
  public <T> T startAs(String runId, Supplier<T> start) {
    try {
      Optional<byte[]> before = storage.read(output.owner());
      storage.write(output.owner(), runId.getBytes(StandardCharsets.UTF_8));
      try {
        return start.get();
      } catch (RuntimeException e) {
        if (before.isPresent()) {
          storage.write(output.owner(), before.get());
        }
        throw e;
      }
    } catch (IOException e) {
      throw output.unwritable(e);
    }
  }

  @Override
  public void close() {
    try {
      if (lock != null) {
        lock.close();
      }
    } catch (IOException e) {
      LOG.warn("Cannot release the lock on {}", output.root(), e);
    } finally {
      HELD.remove(output.root());
    }
  }

  private void lock() throws IOException {
    Location file = output.work("lock");
    Files.createDirectories(file.parent().toPath());
    lock = FileChannel.open(file.toPath(), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (lock.tryLock() == null) {
        throw busy(output);
      }
    } catch (IOException e) {
      LOG.info(
          "The file system of {} has no locks, so a later run will take over", output.root(), e);
    }
  }

  private static JobException busy(OutputLayout output) {
    return new JobException(
        "Another run is writing to %s. Wait for it to end, or use another output."
            .formatted(output.root()));
  }
}
