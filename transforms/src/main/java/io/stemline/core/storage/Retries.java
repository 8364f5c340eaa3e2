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

/** Tries again after faults that may pass, a few times, with growing and jittered pauses. */
public record Retries(int attempts, Duration firstPause, Sleeper sleeper) {
  public static final Retries STANDARD = new Retries(4, Duration.ofSeconds(1), Thread::sleep);

  private static final long MAX_DELAY_MS = 4000;
  private static final Pattern LASTING =
      Pattern.compile("No space left|Disk quota|Read-only file system|File too large");

  /** Waits; a test passes one that does not. */
  public interface Sleeper {
    void sleep(long millis) throws InterruptedException;
  }

  /** Something that may fail for a while. */
  public interface Action<T> {
    T run() throws IOException;
  }

  /** The same, with no result. */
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

  /** Whether the device is full or read-only, which Java tells only by the system's words. */
  public static boolean isDiskError(IOException fault) {
    return LASTING.matcher(String.valueOf(fault.getMessage())).find();
  }

  /** Whether trying again later could succeed. */
  public static boolean isTransient(IOException fault) {
    if (fault instanceof TrackException known) {
      return known.failure().code() == ErrorCode.STORAGE_UNAVAILABLE;
    }
    // The subclasses of FileSystemException are all answers: not found, denied, exists and so on.
    boolean answered =
        fault instanceof FileSystemException && fault.getClass() != FileSystemException.class;
    return !answered && !isDiskError(fault);
  }

  /** Sleeps for 50% to 100% of a delay that doubles with each failed attempt, up to 4 seconds. */
  void backOff(int attempt) throws InterruptedIOException {
    long delayMs = Math.min(MAX_DELAY_MS, firstPause.toMillis() << Math.min(attempt - 1, 16));
    try {
      sleeper.sleep(ThreadLocalRandom.current().nextLong(delayMs / 2, delayMs + 1));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted between two attempts");
    }
  }
}
