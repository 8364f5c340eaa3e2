package io.stemline.error;

import java.io.IOException;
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

  public Failure failure() {
    return failure;
  }
}
