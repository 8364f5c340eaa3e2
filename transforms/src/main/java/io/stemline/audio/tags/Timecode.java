package io.stemline.audio.tags;

/** Broadcast WAV's time reference: the sample frames from midnight to the first sample. */
public record Timecode(long frames, int sampleRate) {
  /** The same time at another sample rate, rounded to the nearest frame. */
  public long framesAt(int rate) {
    return frames / sampleRate * rate + (frames % sampleRate * rate + sampleRate / 2) / sampleRate;
  }
}
