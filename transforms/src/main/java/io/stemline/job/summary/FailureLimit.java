package io.stemline.job.summary;

import io.stemline.core.error.UsageException;
import java.io.Serializable;

/** How many inputs may fail before a run counts as failed: a count, or a percentage of all. */
public record FailureLimit(double value, boolean percent) implements Serializable {
  public static final FailureLimit NONE = new FailureLimit(0, false);

  /** Reads text such as {@code 10} or {@code 0.5%}. */
  public static FailureLimit parse(String text) {
    if (text.matches("\\d{1,15}")) {
      return new FailureLimit(Long.parseLong(text), false);
    }
    if (text.matches("(100(\\.0*)?|\\d{1,2}(\\.\\d*)?|\\.\\d+)%")) {
      return new FailureLimit(Double.parseDouble(text.replace("%", "")), true);
    }
    throw new UsageException(
        "--max-failures is " + text + ", but must be a count, or a percentage from 0% to 100%.");
  }

  public boolean allows(long failed, long inputs) {
    return percent ? failed * 100.0 <= value * inputs : failed <= value;
  }

  @Override
  public String toString() {
    return java.math.BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
        + (percent ? "%" : "");
  }
}
