package io.stemline.job;

import io.stemline.core.parquet.Status;
import io.stemline.job.progress.RunProgress;

/** Adds one track's progress to the progress of its run. */
final class TrackProgress {
  private final RunProgress runProgress;
  private final double work;
  private double seconds;
  private double fraction;

  TrackProgress(RunProgress runProgress, double work) {
    this.runProgress = runProgress;
    this.work = work;
  }

  synchronized void decoded(double newSeconds, double newFraction) {
    // A retry adds progress only after it gets further than the earlier attempts.
    runProgress.advance(
        Math.max(0, newSeconds - seconds), Math.max(0, newFraction - fraction) * work);
    seconds = Math.max(seconds, newSeconds);
    fraction = Math.max(fraction, newFraction);
  }

  synchronized void finish(Status status) {
    decoded(seconds, 1);
    runProgress.finish(status);
  }
}
