package io.stemline.separation.family.magnitude;

import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.dsp.Masks;
import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Stft;
import io.stemline.separation.family.Family;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.Network;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Separates a chunk with a magnitude network: STFT, inference, masking or Wiener filtering, and
 * inverse STFT.
 *
 * <p>The Wiener filter produces all stems of a frame at once, but {@code CentredStft} inverts one
 * whole signal at a time. To avoid storing each stem's spectrogram, this class pads and trims a
 * centred chunk itself.
 */
final class MagnitudeSeparator implements Family.ChunkSeparator {
  private final MagnitudeConfig config;
  private final Network network;
  private final MagnitudeTensors tensors;
  private final Stft stft;
  private final FrameMasks masks;
  private final @Nullable Wiener wiener;

  /** The mixture, as [channel][frame][bin, complex]. */
  private final float[][][] spectra;

  private final float[] magnitudes;
  private final float[] masked;

  MagnitudeSeparator(
      ModelDescriptor descriptor,
      MagnitudeConfig config,
      int iterations,
      Network network,
      MagnitudeTensors tensors) {
    this.config = config;
    this.network = network;
    this.tensors = tensors;
    this.stft = config.newStft();
    this.masks = new FrameMasks(config, descriptor.netStems(), tensors);
    this.spectra = new float[descriptor.channels()][tensors.frames()][2 * stft.bins()];
    this.magnitudes = new float[config.bins()];
    this.masked = new float[2 * stft.bins()];
    // The filter would assign the whole mixture to a single stem, so add a residual source.
    int sources = Math.max(2, descriptor.netStems().size());
    int block = Math.min(config.wienerBlock(), tensors.frames());
    this.wiener =
        iterations == 0
            ? null
            : new Wiener(iterations, sources, spectra.length, block, stft.bins());
  }

  @Override
  public Chunk separate(Chunk mixture, List<Integer> stems) {
    int margin = config.margin();
    int length = mixture.samples()[0].length;
    float[][] separated = new float[stems.size() * spectra.length][length + 2 * margin];
    double rms = mixture.rms();
    // Any mask of digital silence is digital silence.
    if (rms > 0) {
      // Frames that start after the signal's end are zero, and need no transform either way.
      int activeFrames =
          Math.min(tensors.frames(), (margin + mixture.to() - 1) / config.fftHop() + 1);
      Double levelDb = config.levelDb();
      float gain = levelDb == null ? 1 : Levels.normalisingGain(rms, levelDb);
      analyse(mixture, activeFrames, gain);
      network.run(tensors.tensors());
      if (wiener == null) {
        mask(activeFrames, gain, stems, separated);
      } else {
        wiener.filter(
            spectra,
            activeFrames,
            gain,
            (t, sources) -> maskAll(t, gain, sources),
            (t, sources) -> addFrame(t, sources, stems, separated));
      }
    }
    if (margin > 0) {
      Arrays.setAll(separated, i -> Arrays.copyOfRange(separated[i], margin, margin + length));
    }
    return mixture.withSamples(separated);
  }

  private void analyse(Chunk mixture, int activeFrames, float gain) {
    for (int c = 0; c < spectra.length; c++) {
      float[] signal = config.centred() ? mirrored(mixture.samples()[c]) : mixture.samples()[c];
      for (int t = 0; t < spectra[c].length; t++) {
        if (t < activeFrames) {
          stft.forward(signal, t, spectra[c][t]);
          Masks.magnitudes(spectra[c][t], gain, magnitudes);
        } else {
          Arrays.fill(magnitudes, 0);
        }
        tensors.putMixture(c, t, magnitudes);
      }
    }
  }

  private float[] mirrored(float[] signal) {
    int margin = config.margin();
    float[] padded = new float[signal.length + 2 * margin];
    System.arraycopy(signal, 0, padded, margin, signal.length);
    Padding.reflect(padded, margin, margin + signal.length, padded.length);
    return padded;
  }

  private void mask(int activeFrames, float gain, List<Integer> stems, float[][] separated) {
    for (int c = 0; c < spectra.length; c++) {
      for (int t = 0; t < activeFrames; t++) {
        masks.load(c, t, spectra[c][t], gain);
        for (int i = 0; i < stems.size(); i++) {
          Masks.apply(spectra[c][t], masks.of(stems.get(i)), masked);
          stft.addInverse(masked, t, separated[i * spectra.length + c]);
        }
      }
    }
  }

  private void maskAll(int t, float gain, float[][][] sources) {
    for (int c = 0; c < spectra.length; c++) {
      masks.load(c, t, spectra[c][t], gain);
      for (int s = 0; s < sources.length; s++) {
        Masks.apply(spectra[c][t], masks.of(s), sources[s][c]);
      }
    }
  }

  private void addFrame(int t, float[][][] sources, List<Integer> stems, float[][] separated) {
    for (int i = 0; i < stems.size(); i++) {
      for (int c = 0; c < spectra.length; c++) {
        stft.addInverse(sources[stems.get(i)][c], t, separated[i * spectra.length + c]);
      }
    }
  }
}
