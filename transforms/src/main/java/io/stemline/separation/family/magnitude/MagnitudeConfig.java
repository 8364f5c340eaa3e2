package io.stemline.separation.family.magnitude;

import static io.stemline.separation.DescriptorChecks.require;

import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The {@code host} settings of the magnitude family.
 *
 * @param centred whether a chunk is transformed as PyTorch does it, with reflected padding
 * @param layout the order of the tensors' last two dimensions; null for frames, then bins
 * @param bins how many of the lowest bins the net sees
 * @param chunkFrames STFT frames in a chunk
 * @param frameMultiple the net takes any multiple of this many frames; null if only {@code
 *     chunkFrames}
 * @param overlapFrames the STFT hops that two chunks share
 * @param levelDb the RMS level, in dBFS, at which each chunk is fed; null to feed it as it is
 * @param maskExponent a stem's mask is its share of the estimates, each raised to this power
 * @param maskWeights multiply those powers, by stem; 1 where there is none
 * @param softMask in place of {@code maskExponent}, Open-Unmix's choice: whether a stem is its
 *     estimate's share of the mixture, or the estimate itself with the mixture's phase
 * @param highBand the mask above the net's bins
 * @param residual whether the last of the net's stems is not in the graph, but starts as what the
 *     others leave of the mixture
 * @param wienerFrames STFT frames over which a stem is taken to keep its place between the channels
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

  /** Open-Unmix's. */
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
        fftSize >= 4 && fftSize <= 65_536 && fftSize % 2 == 0 && fftHop >= 1 && 2 * fftHop <= fftSize,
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

  /** A chunk has to be longer than the padding that mirrors it. */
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

  /** How many of a descriptor's net stems come out of the graph. */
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
