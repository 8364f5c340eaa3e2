package io.stemline.audio.dsp;

/** The lengths that a process takes: {@code least} frames, plus any number of {@code step}s. */
public record AllowedLengths(int least, int step) {
  /** The shortest of them that holds {@code frames}. */
  public int roundUp(int frames) {
    return least + (Math.max(0, frames - least) + step - 1) / step * step;
  }
}
