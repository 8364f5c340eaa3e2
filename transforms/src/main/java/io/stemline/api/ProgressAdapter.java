package io.stemline.api;

import io.stemline.separation.render.Renderer;
import java.util.Objects;
import java.util.concurrent.CancellationException;

/**
 * Passes the work on one input to a {@link Progress}, and stops it when that or an interrupt says
 * so.
 */
final class ProgressAdapter implements Renderer.Listener {
  /** Encoding comes after all of the input has been read. */
  private static final double READING = 0.95;

  private final Progress progress;
  private double share;

  ProgressAdapter(Progress progress) {
    this.progress = Objects.requireNonNull(progress);
  }

  @Override
  public void decoded(double seconds, double read) {
    share = Math.max(share, READING * read);
    step();
  }

  @Override
  public void step() {
    if (Thread.currentThread().isInterrupted() || !progress.reached(share)) {
      throw new CancellationException("The separation was cancelled.");
    }
  }

  void end() {
    share = 1;
    step();
  }
}
