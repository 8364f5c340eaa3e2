package io.stemline.api;

import io.stemline.separation.render.Renderer;
import java.util.Objects;
import java.util.concurrent.CancellationException;

/**
 * Reports a separation's progress to a {@link Progress}, and stops the separation if the callback
 * cancels it or the thread is interrupted.
 */
final class ProgressAdapter implements Renderer.Listener {
  /** The fraction of progress that reading the input accounts for. The rest is encoding. */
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
