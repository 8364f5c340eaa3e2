package io.stemline.job;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.error.TrackException;
import io.stemline.job.guard.CrashGuard;
import io.stemline.job.guard.Watchdog;
import io.stemline.separation.render.Renderer;
import java.io.IOException;
import java.util.concurrent.CancellationException;

/**
 * Runs the steps of one attempt at a track: against the clock, and with every fault given a code.
 */
record Supervision(RunPolicy policy, CrashGuard.Attempt attempt, TrackProgress progress) {
  /** Work that tells a listener how far it is. */
  interface Step<T> {
    T run(Renderer.Listener listener) throws IOException;
  }

  /**
   * Runs a step.
   *
   * @throws JobException for a fault that every track would hit
   */
  <T> T run(Step<T> step) throws TrackException {
    Watchdog watchdog = new Watchdog(policy.timeoutS());
    Renderer.Listener listener =
        new Renderer.Listener() {
          @Override
          public void step() {
            attempt.step();
          }

          @Override
          public void decoded(double seconds, double share) {
            watchdog.decoded(seconds);
            progress.decoded(seconds, share);
          }

          @Override
          public void scanned(double seconds, double share) {
            watchdog.decoded(seconds);
            Renderer.Listener.super.scanned(seconds, share);
          }

          @Override
          public void waiting(boolean waiting) {
            watchdog.setPaused(waiting);
          }
        };
    try {
      return watchdog.watch(() -> step.run(listener));
    } catch (TrackException | JobException | CancellationException e) {
      throw e;
    } catch (IOException e) {
      throw policy.scratchError(e);
    } catch (OutOfMemoryError e) {
      throw new TrackException(ErrorCode.WORKER_CRASHED, "the worker ran out of memory on it", e);
    } catch (RuntimeException e) {
      throw new TrackException(
          ErrorCode.INTERNAL_ERROR, "Stemline failed on it (" + Exceptions.describe(e) + ")", e);
    }
  }
}
