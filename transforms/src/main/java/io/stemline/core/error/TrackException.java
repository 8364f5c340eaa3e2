package io.stemline.core.error;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/** A fault of one input. It becomes a failed row, and the job goes on. */
public final class TrackException extends IOException {
  private static final long serialVersionUID = 1L;

  private final Failure failure;

  /** See {@link Failure} for the wording of {@code cause}. */
  public TrackException(ErrorCode code, String cause) {
    this(code, cause, null);
  }

  /** The same, keeping the exception behind it for the log. */
  public TrackException(ErrorCode code, String cause, @Nullable Throwable behind) {
    super(cause, behind);
    this.failure = new Failure(code, cause);
  }

  /** What a fault in reading an input means for its track. */
  public static TrackException reading(IOException fault) {
    if (fault instanceof TrackException known) {
      return known;
    } else if (fault instanceof NoSuchFileException) {
      return new TrackException(ErrorCode.INPUT_NOT_FOUND, "there is no such file", fault);
    } else if (fault instanceof AccessDeniedException) {
      return new TrackException(ErrorCode.ACCESS_DENIED, "reading it is not allowed", fault);
    }
    return new TrackException(
        ErrorCode.STORAGE_UNAVAILABLE,
        "it cannot be read (" + Exceptions.describe(fault) + ")",
        fault);
  }

  public Failure failure() {
    return failure;
  }
}
