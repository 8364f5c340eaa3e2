package io.stemline.separation.family.spectral;

import static io.stemline.separation.DescriptorChecks.require;

import io.stemline.audio.dsp.CentredStft;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.dsp.Window;
import org.jspecify.annotations.Nullable;

/**
 * The spectral family's configuration, from the descriptor's {@code host} key.
 *
 * @param bins how many of the lowest bins the network processes; higher bins are zero in the stems
 * @param normalise how the network's spectra are normalized; null for no normalization
 * @param zeroInputBins how many of the lowest bins are zeroed in the network's input
 * @param zeroOutputBins how many of the lowest bins are zeroed in the stems
 * @param compensate multiplies the stems; null for 1
 * @param trim samples that are thrown away at each end of a separated chunk
 * @param overlap the fraction of a trimmed chunk that overlaps the next chunk
 * @param window weights the trimmed chunks where they overlap; null for linear fades
 * @param fade the maximum length of a linear fade, in samples; null for the whole overlap
 * @param lead samples of padding before the track; null for as many as the overlap needs
 * @param padding how the track is padded at both ends; null for zeros
 */
record SpectralConfig(
    int fftSize,
    int fftHop,
    int bins,
    TensorLayout layout,
    Output output,
    @Nullable Normalise normalise,
    int zeroInputBins,
    int zeroOutputBins,
    @Nullable Double compensate,
    int chunkSamples,
    int trim,
    double overlap,
    @Nullable Window window,
    @Nullable Integer fade,
    @Nullable Integer lead,
    @Nullable EdgePadding padding) {

  /** Over three minutes at 44.1 kHz. */
  private static final int MAX_CHUNK_SAMPLES = 1 << 23;

  private static final int MAX_BINS_PER_CHUNK = 1 << 25;

  enum Output {
    SPECTRUM,
    /** A complex factor for each of the mixture's bins. */
    MASK
  }

  enum Normalise {
    /** Divide by the square root of the FFT size, as {@code torch.stft} does. */
    SIZE,
    /** Divide by the square root of the window's energy, as torchaudio does. */
    WINDOW
  }

  enum EdgePadding {
    ZERO,
    REFLECT,
    /** As in Music-Source-Separation-Training: reflect by the overlap, then reflect the result. */
    REFLECT_TWICE
  }

  SpectralConfig {
    require(
        fftSize >= 4 && fftSize <= 65_536 && fftSize % 2 == 0,
        "fft_size must be even and from 4 to 65536");
    require(fftHop >= 1 && fftHop <= fftSize / 2, "fft_hop must be from 1 to " + fftSize / 2);
    require(bins >= 1 && bins <= fftSize / 2 + 1, "bins must be from 1 to " + (fftSize / 2 + 1));
    require(layout != null, "layout must be planes or interleaved");
    require(output != null, "output must be spectrum or mask");
    require(
        Math.min(zeroInputBins, zeroOutputBins) >= 0
            && Math.max(zeroInputBins, zeroOutputBins) < bins,
        "zero_input_bins and zero_output_bins must be from 0 to " + (bins - 1));
    require(
        compensate == null || (compensate > 0 && compensate <= 10),
        "compensate must be above 0 and at most 10");
    long longest = Math.min(MAX_CHUNK_SAMPLES, (long) MAX_BINS_PER_CHUNK / bins * fftHop);
    require(
        chunkSamples > fftSize / 2 && chunkSamples <= longest,
        "chunk_samples must be from %d to %d".formatted(fftSize / 2 + 1, longest));
    require(
        trim >= 0 && trim <= (chunkSamples - 1) / 2,
        "trim must be from 0 to " + (chunkSamples - 1) / 2);
    require(overlap >= 0 && overlap < 1, "overlap must be 0 or more, and under 1");
    require(fade == null || (fade >= 0 && window == null), "fade must be 0 or more, and no window");
    require(
        lead == null || (lead >= trim && lead <= chunkSamples),
        "lead must be from %d to %d".formatted(trim, chunkSamples));
  }

  int frames() {
    return chunkSamples / fftHop + 1;
  }

  /** The gain applied to a spectrum before it enters the network. */
  float inputGain() {
    if (normalise == null) {
      return 1;
    }
    double energy =
        normalise == Normalise.SIZE
            ? fftSize
            : Levels.energy(Window.HANN.weights(fftSize, fftHop), 0, fftSize);
    return (float) (1 / Math.sqrt(energy));
  }

  /** The gain applied to the network's output. A mask applies to the unnormalized spectrum. */
  float outputGain() {
    float gain = compensate == null ? 1 : compensate.floatValue();
    return output == Output.MASK ? gain : gain / inputGain();
  }

  CentredStft newStft() {
    return new CentredStft(fftSize, fftHop, Window.HANN, false, chunkSamples);
  }
}
