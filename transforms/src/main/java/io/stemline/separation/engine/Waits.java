package io.stemline.separation.engine;

import java.util.concurrent.CancellationException;

/** Turns an interrupted wait into a cancellation. */
final class Waits {
  /** A call that blocks. */
  interface Wait {
    void run() throws InterruptedException;
  }

  private Waits() {}

  static void interruptibly(Wait wait) {
    try {
      wait.run();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted while waiting for the model");
    }
  }
}
