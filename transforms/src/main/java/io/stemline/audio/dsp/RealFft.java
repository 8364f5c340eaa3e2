package io.stemline.audio.dsp;

import io.stemline.audio.ffmpeg.NativeFft;
import org.jtransforms.fft.FloatFFT_1D;

/** The transform between {@code size} samples and {@code size / 2 + 1} bins. Not thread-safe. */
sealed interface RealFft {
  static RealFft of(int size) {
    return NativeFft.supports(size)
        ? new Vectorised(size, NativeFft.of(size, false), NativeFft.of(size, true))
        : new AnySize(size, new FloatFFT_1D(size));
  }

  /** May overwrite {@code samples}. */
  void forward(float[] samples, float[] spectrum);

  /** The imaginary parts of the first and last bins count as zero. */
  void inverse(float[] spectrum, float[] samples);

  /** FFmpeg's, which is several times as fast. */
  record Vectorised(int size, NativeFft there, NativeFft back) implements RealFft {
    @Override
    public void forward(float[] samples, float[] spectrum) {
      there.run(samples, size, spectrum, size + 2);
    }

    @Override
    public void inverse(float[] spectrum, float[] samples) {
      back.run(spectrum, size + 2, samples, size);
    }
  }

  /** JTransforms keeps the top bin, which is real, in place of bin 0's imaginary part. */
  record AnySize(int size, FloatFFT_1D fft) implements RealFft {
    static {
      // It would spread large transforms over threads; ours are busy already.
      org.visnow.jlargearrays.ConcurrencyUtils.setNumberOfThreads(1);
    }

    @Override
    public void forward(float[] samples, float[] spectrum) {
      fft.realForward(samples);
      System.arraycopy(samples, 0, spectrum, 0, size);
      spectrum[size] = spectrum[1];
      spectrum[size + 1] = 0;
      spectrum[1] = 0;
    }

    @Override
    public void inverse(float[] spectrum, float[] samples) {
      System.arraycopy(spectrum, 0, samples, 0, size);
      samples[1] = spectrum[size];
      fft.realInverse(samples, true);
    }
  }
}
