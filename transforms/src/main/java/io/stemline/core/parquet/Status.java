package io.stemline.core.parquet;

/** The outcome for one input in one run. Stored in lower case. */
public enum Status {
  /** Separated in this run. */
  OK,
  /** Separated in an earlier run, and unchanged since. */
  SKIPPED,
  FAILED
}
