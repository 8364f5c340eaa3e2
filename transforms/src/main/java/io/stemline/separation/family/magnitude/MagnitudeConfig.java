package io.stemline.separation.family.magnitude;

import static io.stemline.separation.DescriptorChecks.require;

import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The magnitude family's configuration, from the descriptor's {@code host} key.
 *
 * @param centred whether a chunk is transformed as PyTorch does it, with reflected padding
 * @param layout the order of the tensors' last two dimensions; null for frames, then bins
 * @param bins how many of the lowest bins the network sees
 * @param chunkFrames STFT frames in a chunk
 * @param frameMultiple the network accepts any multiple of this many frames; null if it accepts
 *     only {@code chunkFrames}
 * @param overlapFrames the overlap of two chunks, in STFT hops
 * @param levelDb the RMS level, in dBFS, that each input chunk is normalized to; null for none
 * @param maskExponent a stem's mask is its fraction of the sum of all estimates, after each
 *     estimate is raised to this power
 * @param maskWeights a factor for each stem's raised estimate; 1 for a stem that is not listed
 * @param softMask Open-Unmix's alternative to {@code maskExponent}. If true, the mixture is masked
 *     by each estimate's fraction of the total. If false, a stem is the estimate itself with the
 *     mixture's phase.
 * @param highBand the mask above the network's bins
 * @param residual whether the last entry of {@code net_stems} is not a graph output, but is
 *     initialized as the mixture minus the other stems
 * @param wienerFrames the number of STFT frames over which a stem's stereo position is assumed
 *     constant
 */
record MagnitudeConfig(
    int fftSize,
    int fftHop,
    boolean centred,
    @Nullable Layout layout,
    int bins,
    int chunkFrames,
    @Nullable Integer frameMultiple,
    int overlapFrames,
    @Nullable Double levelDb,
    @Nullable Double maskExponent,
    @Nullable Map<String, Double> maskWeights,
    @Nullable Boolean softMask,
    @Nullable HighBand highBand,
    boolean residual,
    int wienerIterations,
    @Nullable Integer wienerFrames) {

  static final int MAX_ITERATIONS = 10;

  /** Open-Unmix's default. */
  private static final int WIENER_FRAMES = 300;

  enum Layout {
    FRAMES_BINS,
    BINS_FRAMES
  }

  enum HighBand {
    ZERO,
    /** The mean of the frame's mask. */
    MEAN
  }

  MagnitudeConfig {
    require(
        fftSize >= 4
            && fftSize <= 65_536
            && fftSize % 2 == 0
            && fftHop >= 1
            && 2 * fftHop <= fftSize,
        "fft_size must be even and from 4 to 65536, and fft_hop from 1 to half of it");
    require(bins >= 1 && bins <= fftSize / 2 + 1, "bins must be from 1 to " + (fftSize / 2 + 1));
    require(
        chunkFrames >= 1
            && (frameMultiple == null || (frameMultiple >= 1 && chunkFrames % frameMultiple == 0)),
        "chunk_frames must be a multiple of frame_multiple");
    int minFrames = minCentredFrames(fftSize, fftHop);
    require(!centred || chunkFrames >= minFrames, "chunk_frames must be at least " + minFrames);
    require(
        overlapFrames >= 0 && overlapFrames <= chunkFrames / 2,
        "overlap_frames must be from 0 to " + chunkFrames / 2);
    require((maskExponent == null) != (softMask == null), "give either mask_exponent or soft_mask");
    require(
        maskExponent == null || maskExponent == 1 || maskExponent == 1.5 || maskExponent == 2,
        "mask_exponent must be 1, 1.5 or 2");
    require(maskExponent != null || maskWeights == null, "mask_weights needs mask_exponent");
    require(highBand != null || bins > fftSize / 2, "high_band must be zero or mean");
    require(
        wienerIterations >= 0 && wienerIterations <= MAX_ITERATIONS,
        "wiener_iterations must be from 0 to " + MAX_ITERATIONS);
    require(wienerFrames == null || wienerFrames >= 1, "wiener_frames must be 1 or more");
  }

  /** A chunk must be longer than its reflected padding. */
  private static int minCentredFrames(int fftSize, int fftHop) {
    return fftSize / 2 / fftHop + 2;
  }

  int minFrames() {
    return centred ? minCentredFrames(fftSize, fftHop) : 1;
  }

  /** The samples that are mirrored at each end of a chunk. */
  int margin() {
    return centred ? fftSize / 2 : 0;
  }

  int wienerBlock() {
    return wienerFrames == null ? WIENER_FRAMES : wienerFrames;
  }

  /** How many of the descriptor's {@code net_stems} the graph outputs. */
  int graphStems(int netStems) {
    return residual ? netStems - 1 : netStems;
  }

  float maskWeight(String stem) {
    return maskWeights == null ? 1 : maskWeights.getOrDefault(stem, 1.0).floatValue();
  }

  Stft newStft() {
    return new Stft(fftSize, fftHop, Window.HANN);
  }
}
