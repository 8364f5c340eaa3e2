package io.stemline.families.magnitude;

import io.stemline.dsp.Chunk;
import io.stemline.dsp.Levels;
import io.stemline.dsp.Masks;
import io.stemline.dsp.Stft;
import io.stemline.family.Family;
import io.stemline.inference.Net;
import io.stemline.inference.Tensors;
import io.stemline.model.ModelDescriptor;
import java.util.Arrays;
import java.util.List;

/** One chunk through a magnitude net: transform, estimate, mask the mixture, transform back. */
final class MagnitudeSeparator implements Family.ChunkSeparator {
  private final MagnitudeHost host;
  private final Net net;
  private final Tensors tensors;
  private final Stft stft;

  /** The mixture, as [channel][frame][bin, complex]. */
  private final float[][][] spectra;

  /** One frame of the net's answer, as [stem][bin]. */
  private final float[][] estimates;

  private final float[] weights;
  private final float[] magnitudes;
  private final float[] mask;
  private final float[] masked;

  MagnitudeSeparator(
      ModelDescriptor descriptor, MagnitudeHost host, int frames, Net net, Tensors tensors) {
    this.host = host;
    this.net = net;
    this.tensors = tensors;
    this.stft = host.newStft();
    this.spectra = new float[descriptor.channels()][frames][2 * stft.bins()];
    this.estimates = new float[descriptor.netStems().size()][host.bins()];
    this.weights = new float[estimates.length];
    for (int s = 0; s < weights.length; s++) {
      weights[s] = host.maskWeight(descriptor.netStems().get(s));
    }
    this.magnitudes = new float[host.bins()];
    this.mask = new float[stft.bins()];
    this.masked = new float[2 * stft.bins()];
  }

  @Override
  public Chunk separate(Chunk mixture, List<Integer> stems) {
    int channels = spectra.length;
    float[][] separated = new float[stems.size() * channels][mixture.samples()[0].length];
    double rms = mixture.rms();
    // Any mask of digital silence is digital silence.
    if (rms > 0) {
      // Frames that start after the signal's end are zero, and need no transform either way.
      int sounding = Math.min(spectra[0].length, (mixture.to() - 1) / host.fftHop() + 1);
      Double levelDb = host.levelDb();
      analyse(mixture, sounding, levelDb == null ? 1 : Levels.normalisingGain(rms, levelDb));
      net.run(tensors);
      for (int c = 0; c < channels; c++) {
        for (int t = 0; t < sounding; t++) {
          synthesise(c, t, stems, separated);
        }
      }
    }
    return mixture.with(separated);
  }

  private void analyse(Chunk mixture, int sounding, float gain) {
    for (int c = 0; c < spectra.length; c++) {
      for (int t = 0; t < spectra[c].length; t++) {
        if (t < sounding) {
          stft.forward(mixture.samples()[c], t, spectra[c][t]);
          Masks.magnitudes(spectra[c][t], gain, magnitudes);
        } else {
          Arrays.fill(magnitudes, 0);
        }
        tensors.input(0).put(index(0, c, t), magnitudes);
      }
    }
  }

  private void synthesise(int c, int t, List<Integer> stems, float[][] separated) {
    for (int s = 0; s < estimates.length; s++) {
      tensors.output(0).get(index(s, c, t), estimates[s]);
      Masks.raise(estimates[s], host.maskExponent(), weights[s]);
    }
    for (int i = 0; i < stems.size(); i++) {
      Masks.ratio(estimates, stems.get(i), mask);
      float high =
          host.highBand() == MagnitudeHost.HighBand.MEAN ? Masks.mean(mask, 0, host.bins()) : 0;
      Arrays.fill(mask, host.bins(), mask.length, high);
      Masks.apply(spectra[c][t], mask, masked);
      stft.addInverse(masked, t, separated[i * spectra.length + c]);
    }
  }

  private int index(int stem, int channel, int frame) {
    return ((stem * spectra.length + channel) * spectra[0].length + frame) * host.bins();
  }
}
