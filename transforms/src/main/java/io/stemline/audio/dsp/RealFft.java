package io.stemline.audio.dsp;

import io.stemline.audio.ffmpeg.NativeFft;
import org.jtransforms.fft.FloatFFT_1D;

/** A real FFT between {@code size} samples and {@code size / 2 + 1} bins. Not thread-safe. */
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

  /** Uses FFmpeg's FFT, which is several times as fast as JTransforms. */
  record Vectorised(int size, NativeFft forwardFft, NativeFft inverseFft) implements RealFft {
    @Override
    public void forward(float[] samples, float[] spectrum) {
      forwardFft.run(samples, size, spectrum, size + 2);
    }

    @Override
    public void inverse(float[] spectrum, float[] samples) {
      inverseFft.run(spectrum, size + 2, samples, size);
    }
  }

  /** Uses JTransforms, which stores the real Nyquist bin in place of bin 0's imaginary part. */
  record AnySize(int size, FloatFFT_1D fft) implements RealFft {
    static {
      // JTransforms would run large transforms on extra threads, but all cores are already busy.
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
