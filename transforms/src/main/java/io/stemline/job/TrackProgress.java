package io.stemline.job;

import io.stemline.core.parquet.Status;
import io.stemline.job.progress.RunProgress;

/** Passes one track's progress on to its run's activity. */
final class TrackProgress {
  private final RunProgress activity;
  private final double work;
  private double seconds;
  private double share;

  TrackProgress(RunProgress activity, double work) {
    this.activity = activity;
    this.work = work;
  }

  synchronized void decoded(double newSeconds, double newShare) {
    // A second attempt counts only once it is past the first.
    activity.advance(Math.max(0, newSeconds - seconds), Math.max(0, newShare - share) * work);
    seconds = Math.max(seconds, newSeconds);
    share = Math.max(share, newShare);
  }

  synchronized void finish(Status status) {
    decoded(seconds, 1);
    activity.finish(status);
  }
}
