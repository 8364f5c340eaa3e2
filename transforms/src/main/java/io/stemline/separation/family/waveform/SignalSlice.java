package io.stemline.separation.family.waveform;

/** Frames {@code [from, to)} of a signal's channels, without a copy. */
final class SignalSlice {
  private final float[][] channels;
  private final int from;
  private final int to;

  SignalSlice(float[][] channels, int from, int to) {
    this.channels = channels;
    this.from = from;
    this.to = to;
  }

  float[] channel(int index) {
    return channels[index];
  }

  /** The slice without its first {@code frames} frames. It may be empty. */
  SignalSlice after(int frames) {
    return new SignalSlice(channels, Math.min(to, from + frames), to);
  }

  /** The start of this slice, at most as long as {@code other}. */
  SignalSlice truncatedTo(SignalSlice other) {
    return new SignalSlice(channels, from, Math.min(to, from + other.frames()));
  }

  /** The inner product, over the frames that both have. */
  double dot(SignalSlice other) {
    int frames = Math.min(frames(), other.frames());
    double sum = 0;
    for (int c = 0; c < channels.length; c++) {
      float[] ours = channels[c];
      float[] theirs = other.channels[c];
      for (int i = 0; i < frames; i++) {
        sum += (double) ours[from + i] * theirs[other.from + i];
      }
    }
    return sum;
  }

  double energy() {
    return dot(this);
  }

  /** The mean energy per frame. */
  double power() {
    return energy() / Math.max(1, frames());
  }

  /** Multiplies the samples in place. */
  void scale(double gain) {
    float factor = (float) gain;
    for (float[] channel : channels) {
      for (int i = from; i < to; i++) {
        channel[i] *= factor;
      }
    }
  }

  private int frames() {
    return to - from;
  }
}
