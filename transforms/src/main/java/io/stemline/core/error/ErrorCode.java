package io.stemline.core.error;

/** Why a track failed: the closed set of values of the {@code error_code} column. */
public enum ErrorCode {
  INPUT_NOT_FOUND(false, "Check the path, or restore the file."),
  ACCESS_DENIED(false, "Give the job's user or role the right to read it."),
  NOT_AUDIO(false, "Remove it from the catalog, or replace it with a file that has sound."),
  CORRUPT_AUDIO(false, "Fetch or encode the file again."),
  EMPTY_AUDIO(false, "Replace the file; for an excerpt, check its offset."),
  LIMIT_EXCEEDED(false, "Split or convert the input so that it is within the limit."),
  BAD_MANIFEST_ROW(false, "Correct that line of the manifest."),
  DUPLICATE_ID(false, "Give each input an id of its own."),
  BAD_REFERENCE(
      false, "Give the track the reference stems that are needed, each of its mixture's length."),
  MODEL_OUTPUT_INVALID(false, "Try another model, or check this one on the input."),
  OUTPUT_REFUSED(false, "Give the track another id, or remove what is in the way."),
  TIMEOUT(true, "Run it again, with a larger --timeout if its storage is slow."),
  WORKER_CRASHED(
      true,
      "Check the file and the worker's memory, then use --retry-failed, or make the dataset again."),
  STORAGE_UNAVAILABLE(true, "Run the job again once the storage answers."),
  INTERNAL_ERROR(false, "Report it, with the run's log.");

  private final boolean retryable;
  private final String remedy;

  ErrorCode(boolean retryable, String remedy) {
    this.retryable = retryable;
    this.remedy = remedy;
  }

  /** Whether the same input may succeed on a later run. */
  public boolean retryable() {
    return retryable;
  }

  /** What the user should do next, as a sentence. */
  public String remedy() {
    return remedy;
  }
}
