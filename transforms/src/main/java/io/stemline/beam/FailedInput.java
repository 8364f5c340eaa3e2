package io.stemline.beam;

import java.util.Arrays;
import java.util.List;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaCreate;
import org.jspecify.annotations.Nullable;

/** An input that gave no stems, and why. */
@DefaultSchema(JavaFieldSchema.class)
public final class FailedInput {
  /** The input. For a bad manifest row it has only the readable fields, so do not resubmit it. */
  public final AudioInput input;

  /** One of the manual's error codes, such as {@code NOT_AUDIO}. */
  public final String code;

  /** What failed, and what to do next. */
  public final String message;

  /** Whether a retry of the same input may succeed. */
  public final boolean retryable;

  // Not public, so that it can gain fields.
  @SchemaCreate
  FailedInput(AudioInput input, String code, String message, boolean retryable) {
    this.input = input;
    this.code = code;
    this.message = message;
    this.retryable = retryable;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof FailedInput row && fields().equals(row.fields());
  }

  @Override
  public int hashCode() {
    return fields().hashCode();
  }

  @Override
  public String toString() {
    return "FailedInput" + fields();
  }

  private List<?> fields() {
    return Arrays.asList(input, code, message, retryable);
  }
}
