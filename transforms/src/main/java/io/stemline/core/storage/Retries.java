package io.stemline.core.storage;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.TrackException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;

/**
 * Retries an operation after a transient I/O error, with exponential backoff and jitter. An error
 * that has already used up the retries of an S3 request is not retried again, so attempts do not
 * multiply.
 */
public record Retries(int attempts, Duration initialDelay, Sleeper sleeper) {
  public static final Retries STANDARD = new Retries(4, Duration.ofSeconds(1), Thread::sleep);

  private static final long MAX_DELAY_MS = 4000;
  private static final Pattern DISK_ERROR =
      Pattern.compile("No space left|Disk quota|Read-only file system|File too large");

  /** Waits between attempts. Tests pass an implementation that returns at once. */
  public interface Sleeper {
    void sleep(long millis) throws InterruptedException;
  }

  /** An I/O operation that returns a result. */
  public interface Action<T> {
    T run() throws IOException;
  }

  /** An I/O operation without a result. */
  public interface Step {
    void run() throws IOException;
  }

  public void run(Step step) throws IOException {
    call(
        () -> {
          step.run();
          return true;
        });
  }

  public <T> T call(Action<T> action) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        return action.run();
      } catch (IOException e) {
        if (attempt == attempts
            || !isTransient(e)
            || Exceptions.find(e, RetriesExhaustedException.class).isPresent()
            || Thread.currentThread().isInterrupted()) {
          throw e;
        }
        backOff(attempt);
      }
    }
  }

  /** Whether the disk is full or read-only. Java reports this only in the text of the message. */
  public static boolean isDiskError(IOException error) {
    return DISK_ERROR.matcher(String.valueOf(error.getMessage())).find();
  }

  /** Whether trying again later could succeed. */
  public static boolean isTransient(IOException error) {
    if (error instanceof TrackException known) {
      return known.failure().code() == ErrorCode.STORAGE_UNAVAILABLE;
    }
    // The subclasses of FileSystemException are permanent: not found, access denied and so on.
    boolean permanent =
        error instanceof FileSystemException && error.getClass() != FileSystemException.class;
    return !permanent && !isDiskError(error);
  }

  /** Sleeps for 50% to 100% of a delay that doubles with each failed attempt, up to 4 seconds. */
  void backOff(int attempt) throws InterruptedIOException {
    long delayMs = Math.min(MAX_DELAY_MS, initialDelay.toMillis() << Math.min(attempt - 1, 16));
    try {
      sleeper.sleep(ThreadLocalRandom.current().nextLong(delayMs / 2, delayMs + 1));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted between two attempts");
    }
  }
}
