package io.stemline.separation;

/**
 * Validates descriptor values. The descriptor parser shows a failed check's message to the user.
 */
public final class DescriptorChecks {
  private DescriptorChecks() {}

  /**
   * Throws an {@link IllegalArgumentException} with {@code message} unless the condition is true.
   */
  public static void require(boolean condition, String message) {
    if (!condition) {
      throw new IllegalArgumentException(message);
    }
  }
}
