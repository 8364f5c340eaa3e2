package io.stemline.api;

/**
 * Receives the progress of one separation, and can cancel it. It is called on the separating
 * thread.
 */
@FunctionalInterface
public interface Progress {
  /**
   * Called as the separation advances.
   *
   * @param share the completed fraction, from 0 to 1; it never decreases
   * @return false to cancel the separation
   */
  boolean reached(double share);
}
