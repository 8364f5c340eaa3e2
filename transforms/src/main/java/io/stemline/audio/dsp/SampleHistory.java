package io.stemline.audio.dsp;

import java.io.IOException;

/**
 * Buffers a stream for access by absolute sample frame. Samples are kept until they are released.
 */
final class SampleHistory {
  private final AudioStream source;
  private float[][] buffer;
  private long bufferStart;
  private long released;
  private long end;
  private boolean ended;

  SampleHistory(AudioStream source) {
    this.source = source;
    this.buffer = new float[source.channels()][0];
  }

  /**
   * Reads up to position {@code frame}. Returns that position, or the stream's length if it is
   * shorter.
   */
  long fillTo(long frame) throws IOException {
    if (frame > end && !ended) {
      makeRoom(frame);
      int wanted = (int) (frame - end);
      int read = source.read(buffer, (int) (end - bufferStart), wanted);
      end += read;
      ended = read < wanted;
    }
    return Math.min(frame, end);
  }

  /** Allows the sample frames before {@code frame} to be discarded. */
  void release(long frame) {
    released = Math.max(released, Math.min(frame, end));
  }

  void copy(long from, float[][] block, int offset, int frames) {
    for (int c = 0; c < buffer.length; c++) {
      System.arraycopy(buffer[c], (int) (from - bufferStart), block[c], offset, frames);
    }
  }

  float sample(int channel, long frame) {
    return buffer[channel][(int) (frame - bufferStart)];
  }

  private void makeRoom(long frame) {
    if (frame - bufferStart <= buffer[0].length) {
      return;
    }
    // With 25% spare capacity, the retained samples rarely have to be moved.
    int capacity = Math.toIntExact((frame - released) * 5 / 4);
    float[][] next = capacity <= buffer[0].length ? buffer : new float[buffer.length][capacity];
    copy(released, next, 0, (int) (end - released));
    buffer = next;
    bufferStart = released;
  }
}
