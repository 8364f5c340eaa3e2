package io.stemline.audio.dsp;

/** Window functions for chunks and STFT frames. */
public enum Window {
  /** Periodic, as in PyTorch and TensorFlow: its first weight is zero. */
  HANN,
  /** The square root of Hann, for use as both the analysis and the synthesis window. */
  SQRT_HANN,
  /** Periodic. */
  HAMMING,
  /** Rises from 2/n to 1 and falls back, so that no weight is zero. */
  TRIANGULAR,
  /** Flat, with linear fades where neighbouring chunks overlap. */
  LINEAR_FADE,
  RECTANGULAR;

  /** The weights of a window that is {@code frames} samples long and advances by {@code hop}. */
  public float[] weights(int frames, int hop) {
    int fade = Math.min(frames - hop, frames / 2);
    float[] weights = new float[frames];
    for (int i = 0; i < frames; i++) {
      double fromEdge = Math.min(i + 1, frames - i);
      weights[i] =
          (float)
              switch (this) {
                case HANN -> 0.5 - 0.5 * Math.cos(2 * Math.PI * i / frames);
                case SQRT_HANN -> Math.sin(Math.PI * i / frames);
                case HAMMING -> 0.54 - 0.46 * Math.cos(2 * Math.PI * i / frames);
                case TRIANGULAR -> fromEdge / (frames - frames / 2);
                case LINEAR_FADE -> Math.min(1, fromEdge / (fade + 1));
                case RECTANGULAR -> 1;
              };
    }
    return weights;
  }
}
