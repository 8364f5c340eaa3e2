package io.stemline.families.magnitude;

import io.stemline.dsp.Stft;
import io.stemline.dsp.Window;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The {@code host} settings of the magnitude family.
 *
 * @param bins how many of the lowest bins the net sees
 * @param chunkFrames STFT frames in a chunk
 * @param frameMultiple the net takes any multiple of this many frames; null if only {@code
 *     chunkFrames}
 * @param levelDb the RMS level, in dBFS, at which each chunk is fed; null to feed it as it is
 * @param maskExponent a stem's mask is its share of the estimates, each raised to this power
 * @param maskWeights multiply those powers, by stem; 1 where there is none
 * @param highBand the mask above the net's bins
 */
record MagnitudeHost(
    int fftSize,
    int fftHop,
    int bins,
    int chunkFrames,
    @Nullable Integer frameMultiple,
    @Nullable Double levelDb,
    double maskExponent,
    @Nullable Map<String, Double> maskWeights,
    HighBand highBand) {

  enum HighBand {
    ZERO,
    /** The mean of the frame's mask. */
    MEAN
  }

  MagnitudeHost {
    if (fftSize < 4 || fftSize > 65_536 || fftSize % 2 != 0 || fftHop < 1 || 2 * fftHop > fftSize) {
      throw new IllegalArgumentException(
          "fft_size must be even and from 4 to 65536, and fft_hop from 1 to half of it");
    }
    if (bins < 1 || bins > fftSize / 2 + 1) {
      throw new IllegalArgumentException("bins must be from 1 to " + (fftSize / 2 + 1));
    }
    if (chunkFrames < 1
        || (frameMultiple != null && (frameMultiple < 1 || chunkFrames % frameMultiple != 0))) {
      throw new IllegalArgumentException("chunk_frames must be a multiple of frame_multiple");
    }
    if (maskExponent != 1 && maskExponent != 1.5 && maskExponent != 2) {
      throw new IllegalArgumentException("mask_exponent must be 1, 1.5 or 2");
    }
    if (highBand == null) {
      throw new IllegalArgumentException("high_band must be zero or mean");
    }
  }

  float maskWeight(String stem) {
    return maskWeights == null ? 1 : maskWeights.getOrDefault(stem, 1.0).floatValue();
  }

  Stft newStft() {
    return new Stft(fftSize, fftHop, Window.HANN);
  }
}
