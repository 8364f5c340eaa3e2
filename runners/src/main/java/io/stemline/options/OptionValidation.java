package io.stemline.options;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import org.jspecify.annotations.Nullable;

/** Checks of options' values, with messages that name the option and what it takes. */
public final class OptionValidation {
  private OptionValidation() {}

  static void require(String option, @Nullable Integer value, int least, int most) {
    if (value != null && (value < least || value > most)) {
      throw new UsageException(
          "%s is %d, but must be from %d to %d.".formatted(option, value, least, most));
    }
  }

  public static Location location(String option, String text) {
    if (text.isBlank()) {
      throw new UsageException(option + " is empty.");
    }
    try {
      return Location.parse(text);
    } catch (IllegalArgumentException e) {
      throw new UsageException(option + " cannot be used: " + e.getMessage() + ".", e);
    }
  }
}
