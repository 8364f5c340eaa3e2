package io.stemline.job.guard;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Retries;
import java.io.IOException;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** The timeout of one track. The limit grows with the audio that has been read. */
public final class Watchdog {
  /** How long interrupted work may take to clean up before its thread is abandoned. */
  private static final Duration GRACE = Duration.ofSeconds(2);

  private final double secondsPerMinute;
  private volatile double decodedS;
  private long countedNanos;
  private long lastReadingNanos = System.nanoTime();
  private boolean paused;

  /** Allows {@code secondsPerMinute} for each minute of audio that has been started. */
  public Watchdog(double secondsPerMinute) {
    this.secondsPerMinute = secondsPerMinute;
  }

  public synchronized void decoded(double seconds) {
    decodedS = Math.max(decodedS, seconds);
  }

  /** Pauses or resumes the clock. Time spent waiting for the shared model does not count. */
  public synchronized void setPaused(boolean newPaused) {
    readClockS();
    paused = newPaused;
  }

  private synchronized double readClockS() {
    long now = System.nanoTime();
    countedNanos += paused ? 0 : now - lastReadingNanos;
    lastReadingNanos = now;
    return countedNanos / 1e9;
  }

  /**
   * Runs {@code work} on a separate thread, so that even a hanging native call can be abandoned.
   *
   * @throws TrackException with {@code TIMEOUT} if it takes too long
   */
  public <T> T watch(Retries.Action<T> work) throws IOException {
    FutureTask<T> result = new FutureTask<>(work::run);
    Thread thread = new Thread(result, "stemline-track");
    thread.setDaemon(true);
    thread.start();
    try {
      while (!result.isDone()) {
        double allowedS = secondsPerMinute * (1 + Math.floor(decodedS / 60));
        double leftS = allowedS - readClockS();
        if (leftS <= 0) {
          throw new TrackException(
              ErrorCode.TIMEOUT,
              String.format(
                  Locale.ROOT,
                  "processing took over %.0f s, with %.0f s of audio read",
                  allowedS,
                  decodedS));
        }
        thread.join((long) Math.ceil(leftS * 1000));
      }
      return result.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    } catch (ExecutionException e) {
      throw Exceptions.ioOrUnchecked(e);
    } finally {
      stop(thread);
    }
  }

  private static void stop(Thread thread) {
    thread.interrupt();
    boolean interrupted = Thread.interrupted();
    try {
      thread.join(GRACE.toMillis());
    } catch (InterruptedException e) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
