package io.stemline.separation.family.waveform;

import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;
import java.nio.FloatBuffer;
import java.util.Arrays;

/**
 * The STFT of hybrid Demucs: normalised, without the Nyquist bin, and padded to one frame per hop.
 * The tensor layout is [signal, real and imaginary part, bin, frame]. Not thread-safe.
 */
final class HybridStft {
  private static final int HOPS_PER_FRAME = 4;

  /** Frames are transposed this many at a time, which fills a cache line of the tensor. */
  private static final int BLOCK = 16;

  private final Stft stft;
  private final int size;
  private final int hop;
  private final int pad;
  private final boolean oldPadding;
  private final float gain;
  private final float[] padded;
  private final float[] inverseGains;
  private final float[][] block;

  /** With {@code oldPadding}, pads with zeros instead of a reflection, and does not trim them. */
  HybridStft(int size, boolean oldPadding, int maxSamples) {
    this.size = size;
    this.hop = size / HOPS_PER_FRAME;
    this.pad = (size - hop) / 2;
    this.oldPadding = oldPadding;
    this.stft = new Stft(size, hop, Window.HANN);
    this.gain = (float) (1 / Math.sqrt(size));
    int frames = frames(size, maxSamples);
    this.padded = new float[stft.span(frames)];
    this.block = new float[BLOCK][2 * stft.bins()];
    // Demucs inverts with two empty frames at each end, whose windows count in the divisor.
    float[] taper = stft.taper(frames + 4);
    this.inverseGains = new float[padded.length];
    for (int i = 0; i < inverseGains.length; i++) {
      inverseGains[i] = 1 / (gain * taper[2 * hop + i]);
    }
  }

  static int frames(int size, int samples) {
    int hop = size / HOPS_PER_FRAME;
    return (samples + hop - 1) / hop;
  }

  /** Writes the spectrum of {@code signal} as signal {@code index} of {@code tensor}. */
  void forward(float[] signal, FloatBuffer tensor, int index) {
    int frames = frames(size, signal.length);
    pad(signal, stft.span(frames));
    for (int first = 0; first < frames; first += BLOCK) {
      int count = Math.min(BLOCK, frames - first);
      for (int t = 0; t < count; t++) {
        stft.forward(padded, first + t, block[t]);
      }
      for (int value = 0; value < size; value++) {
        int at = row(index, value) * frames + first;
        for (int t = 0; t < count; t++) {
          tensor.put(at + t, block[t][value]);
        }
      }
    }
  }

  /**
   * Inverts spectrum {@code index}, of length {@code samples}, and adds its start to {@code
   * signal}.
   */
  void addInverse(FloatBuffer tensor, int index, int samples, float[] signal) {
    int frames = frames(size, samples);
    Arrays.fill(padded, 0);
    for (int first = 0; first < frames; first += BLOCK) {
      int count = Math.min(BLOCK, frames - first);
      for (int value = 0; value < size; value++) {
        int at = row(index, value) * frames + first;
        for (int t = 0; t < count; t++) {
          block[t][value] = tensor.get(at + t);
        }
      }
      for (int t = 0; t < count; t++) {
        block[t][size] = 0;
        stft.addInverse(block[t], first + t, padded);
      }
    }
    int start = oldPadding ? 0 : pad;
    for (int i = 0; i < signal.length; i++) {
      signal[i] += padded[start + i] * inverseGains[start + i];
    }
  }

  /** The tensor's row for one value of a spectrum, in which real and imaginary parts alternate. */
  private int row(int index, int value) {
    return (2 * index + (value & 1)) * (size / 2) + (value >> 1);
  }

  private void pad(float[] signal, int span) {
    for (int i = 0; i < signal.length; i++) {
      padded[pad + i] = gain * signal[i];
    }
    if (oldPadding) {
      Arrays.fill(padded, 0, pad, 0);
      Arrays.fill(padded, pad + signal.length, span, 0);
    } else {
      Padding.reflect(padded, pad, pad + signal.length, span);
    }
  }
}
