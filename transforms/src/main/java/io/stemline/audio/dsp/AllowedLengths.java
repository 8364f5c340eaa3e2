package io.stemline.audio.dsp;

/**
 * The input lengths that a model accepts: {@code least} sample frames plus any multiple of {@code
 * step}.
 */
public record AllowedLengths(int least, int step) {
  /** The shortest allowed length that is at least {@code frames}. */
  public int roundUp(int frames) {
    return least + (Math.max(0, frames - least) + step - 1) / step * step;
  }
}
