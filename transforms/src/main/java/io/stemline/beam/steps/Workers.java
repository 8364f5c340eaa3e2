package io.stemline.beam.steps;

import io.stemline.core.error.JobException;
import java.io.Serializable;

/** What the transforms need to know of a runner's parallel workers. */
public interface Workers extends Serializable {
  int count();

  /** A key that the runner groups on {@code worker}, and that differs for each {@code round}. */
  int keyOf(int worker, int round);

  /** The worker whose thread calls this. */
  int current();

  /** Wraps a fault so that the runner ends the job, and does not try again. */
  RuntimeException nonRetryable(JobException fault);
}
