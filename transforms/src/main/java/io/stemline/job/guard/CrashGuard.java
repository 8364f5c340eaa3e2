package io.stemline.job.guard;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.Fingerprint;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the input that kills its worker, by the rules of {@link CrashRecord}, and spares the
 * others.
 */
public final class CrashGuard {
  private static final Logger LOG = LoggerFactory.getLogger(CrashGuard.class);

  /** Every track in this JVM holds the read lock, and a suspect the write lock. */
  private static final ReentrantReadWriteLock JVM = new ReentrantReadWriteLock(true);

  private final Storage storage;
  private final Retries retries;
  private final Location folder;
  private final String runId;
  private final boolean pardon;
  private final Set<Location> found = new HashSet<>();

  /**
   * Looks for the notes of attempts that died, with one listing.
   *
   * @param pardon whether a track that an earlier run gave up gets a fresh start
   */
  public CrashGuard(Storage storage, Retries retries, Location folder, String runId, boolean pardon)
      throws IOException {
    this.storage = storage;
    this.retries = retries;
    this.folder = folder;
    this.runId = runId;
    this.pardon = pardon;
    retries.call(() -> storage.files(folder)).forEach(file -> found.add(file.location()));
  }

  /** Whether a worker died while it had this track. */
  public boolean isSuspect(String trackId) {
    return found.contains(noteOf(trackId));
  }

  /** Notes that work on a track begins; a suspect first waits until it is alone. */
  public Attempt begin(String trackId, Fingerprint fingerprint) throws IOException {
    Location file = noteOf(trackId);
    CrashRecord earlier =
        read(trackId)
            .filter(deaths -> deaths.fingerprint().equals(fingerprint))
            .filter(
                deaths ->
                    !pardon || deaths.reportedBy() == null || runId.equals(deaths.reportedBy()))
            .orElse(null);
    if (earlier != null && earlier.convict()) {
      write(file, earlier.reported(runId));
      return new Attempt(file, earlier, null);
    }
    CrashRecord note =
        earlier == null ? CrashRecord.first(trackId, fingerprint) : earlier.againAlone();
    Lock lock = earlier == null ? JVM.readLock() : JVM.writeLock();
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
    Attempt attempt = new Attempt(file, note, lock);
    try {
      write(file, note);
      return attempt;
    } catch (IOException | RuntimeException e) {
      attempt.close();
      throw e;
    }
  }

  /** Removes the note of a track that turns out to be done. */
  public void clear(String trackId) throws IOException {
    if (isSuspect(trackId)) {
      retries.run(() -> storage.delete(noteOf(trackId)));
    }
  }

  /** Work on one track. Closing it, however the work went, shows that the worker survived. */
  public final class Attempt implements AutoCloseable {
    private final Location file;
    private final @Nullable Lock lock;
    private CrashRecord note;
    private long steps;
    private boolean closed;

    private Attempt(Location file, CrashRecord note, @Nullable Lock lock) {
      this.file = file;
      this.note = note;
      this.lock = lock;
    }

    /** Whether the track has been given up, so that there is no work to do. */
    public boolean isOverCrashLimit() {
      return lock == null;
    }

    /** How many earlier attempts ended with their worker. */
    public synchronized int crashes() {
      return isOverCrashLimit() ? note.attempts() : note.attempts() - 1;
    }

    /** One more block is done. A lone attempt notes that ever more rarely, at fixed counts. */
    public synchronized void step() {
      steps++;
      if (note.alone() > 0 && steps > note.reached() + note.reached() / 50 && !closed) {
        note = note.at(steps);
        try {
          write(file, note);
        } catch (IOException e) {
          LOG.warn("Cannot update {}", file, e);
        }
      }
    }

    @Override
    public synchronized void close() {
      closed = true;
      if (lock == null) {
        return;
      }
      boolean interrupted = Thread.interrupted();
      try {
        retries.run(() -> storage.delete(file));
      } catch (IOException e) {
        LOG.warn("Cannot remove {}", file, e);
      } finally {
        lock.unlock();
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
  }

  private Location noteOf(String trackId) {
    return folder.resolve(Sha256.of(trackId).substring(0, 32) + ".json");
  }

  private Optional<CrashRecord> read(String trackId) throws IOException {
    Optional<byte[]> json =
        isSuspect(trackId) ? retries.call(() -> storage.read(noteOf(trackId))) : Optional.empty();
    return json.flatMap(
        note ->
            StateFiles.parse(
                note,
                noteOf(trackId),
                CrashRecord.class,
                CrashRecord.FORMAT_VERSION,
                "fingerprint"));
  }

  private void write(Location file, CrashRecord note) throws IOException {
    retries.call(() -> storage.write(file, Json.line(note).getBytes(StandardCharsets.UTF_8)));
  }
}
