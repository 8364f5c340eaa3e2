package io.stemline.core.error;

import java.io.Serializable;

/**
 * Why one input failed, as a serializable value that is written to the track's row.
 *
 * @param cause what failed, as a clause that names neither the input nor the remedy, such as "the
 *     file holds no audio stream"
 */
public record Failure(ErrorCode code, String cause) implements Serializable {
  /** The row's message: what failed, on which input, and what to do next. */
  public String message(String input) {
    return input + ": " + cause + ". " + code.remedy();
  }
}
