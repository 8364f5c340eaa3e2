package io.stemline.separation.family.waveform;

import static io.stemline.separation.DescriptorChecks.require;

import io.stemline.audio.dsp.AllowedLengths;
import io.stemline.audio.dsp.Window;
import org.jspecify.annotations.Nullable;

/**
 * The waveform family's configuration, from the descriptor's {@code host} key.
 *
 * @param overlap the fraction of a chunk that overlaps the next chunk
 * @param window weights the chunks where they overlap
 * @param lengths the input lengths that a dynamic graph accepts; null if it accepts only {@code
 *     chunkSamples}
 * @param inputRank 3 for [batch, channel, sample], or 2 for a mono network without the channel axis
 * @param outputRank 4 for [batch, stem, channel, sample], or 3 without the channel axis
 * @param fftSize set if the graph also has a hybrid Demucs spectrum as an input and an output
 * @param oldPadding whether that spectrum is padded as in Demucs's {@code hybrid_old} mode
 * @param speakerScale set if the network outputs its stems in arbitrary order and at arbitrary
 *     scale
 */
record WaveformConfig(
    int chunkSamples,
    Double overlap,
    Window window,
    @Nullable AllowedLengths lengths,
    Integer inputRank,
    Integer outputRank,
    @Nullable Integer fftSize,
    boolean oldPadding,
    @Nullable SpeakerScale speakerScale) {

  static final int MAX_SAMPLES = 1 << 23;

  /** How a speaker's level and polarity are kept consistent from chunk to chunk. */
  enum SpeakerScale {
    /** Each chunk's speakers are scaled to add up to the mixture as nearly as they can. */
    MIXTURE,
    /** The first chunk is not scaled. Each later chunk is scaled to match the previous one. */
    OVERLAP
  }

  WaveformConfig {
    overlap = overlap == null ? 0.25 : overlap;
    window = window == null ? Window.TRIANGULAR : window;
    inputRank = inputRank == null ? 3 : inputRank;
    outputRank = outputRank == null ? 4 : outputRank;
    require(
        chunkSamples >= 16 && chunkSamples <= MAX_SAMPLES,
        "chunk_samples must be from 16 to " + MAX_SAMPLES);
    require(overlap >= 0 && overlap <= 0.9, "overlap must be from 0 to 0.9");
    require(
        window != Window.HANN && window != Window.SQRT_HANN,
        "window must be triangular, linear_fade, hamming or rectangular");
    require(
        lengths == null
            || (Math.min(lengths.least(), lengths.step()) >= 1
                && Math.max(lengths.least(), lengths.step()) <= MAX_SAMPLES),
        "lengths needs a least and a step, each from 1 to " + MAX_SAMPLES);
    require(inputRank == 2 || inputRank == 3, "input_rank must be 2 or 3");
    require(outputRank == 3 || outputRank == 4, "output_rank must be 3 or 4");
    require(fftSize != null || !oldPadding, "old_padding needs an fft_size");
    if (fftSize != null) {
      require(
          fftSize >= 8 && fftSize <= 65_536 && fftSize % 8 == 0,
          "fft_size must be a multiple of 8, up to 65536");
      require(
          (lengths == null ? chunkSamples : lengths.least()) >= fftSize,
          "chunk_samples, or the least of lengths, must be fft_size or more");
    }
  }

  WaveformConfig withFftSize(int size) {
    return new WaveformConfig(
        chunkSamples, overlap, window, lengths, inputRank, outputRank, size, false, speakerScale);
  }
}
