package io.stemline.beam.steps;

import io.stemline.core.error.JobException;
import java.io.Serializable;

/** What the transforms need to know of a runner's parallel workers. */
public interface Workers extends Serializable {
  int count();

  /** A key that the runner groups on {@code worker}, and that differs for each {@code round}. */
  int keyOf(int worker, int round);

  /** The index of the worker that runs the calling thread. */
  int current();

  /** Wraps an error so that the runner fails the job without restarting it. */
  RuntimeException nonRetryable(JobException error);
}
