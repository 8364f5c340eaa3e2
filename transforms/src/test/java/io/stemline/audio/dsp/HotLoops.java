package io.stemline.audio.dsp;

import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.codec.Resampler;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The host's loops, each over one stereo chunk of Spleeter's. {@code scripts/hot-loops} runs them.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 4, time = 250, timeUnit = TimeUnit.MILLISECONDS)
public class HotLoops {
  private static final int FRAMES = 512;

  private final Stft stft = new Stft(4096, 1024, Window.HANN);
  private final int samples = stft.span(FRAMES);
  private final float[][] chunk = Signals.noise(2, samples, 0.3, 1);
  private final float[][] result = new float[2][samples];
  private final float[] spectrum = Signals.noise(1, 2 * stft.bins(), 1, 2)[0];
  private final float[] masked = new float[spectrum.length];
  private final float[] mask = new float[stft.bins()];
  private final float[][] estimates = new float[2][1024];

  @Benchmark
  public float[] forwardStft() {
    for (int i = 0; i < 2 * FRAMES; i++) {
      stft.forward(chunk[i / FRAMES], i % FRAMES, masked);
    }
    return masked;
  }

  @Benchmark
  public float[][] inverseStft() {
    for (int i = 0; i < 2 * FRAMES; i++) {
      stft.addInverse(spectrum, i % FRAMES, result[i / FRAMES]);
    }
    return result;
  }

  @Benchmark
  public float[] masks() {
    for (int i = 0; i < 2 * FRAMES; i++) {
      Masks.magnitudes(spectrum, 1, estimates[0]);
      System.arraycopy(estimates[0], 0, estimates[1], 0, estimates[0].length);
      for (float[] estimate : estimates) {
        Masks.raiseToPower(estimate, 1.5, 1);
      }
      Masks.ratio(estimates, 0, mask);
      Masks.apply(spectrum, mask, masked);
    }
    return masked;
  }

  @Benchmark
  public double levels() {
    LevelMeter meter = new LevelMeter(44_100, 2);
    meter.add(chunk, samples);
    return meter.energy();
  }

  @Benchmark
  public int resample() throws IOException {
    try (AudioStream stream = Resampler.of(new ArrayStream(chunk), 44_100, 48_000)) {
      return stream.read(result, 0, samples);
    }
  }

  @Benchmark
  public void writeWav() throws IOException {
    Encoding wav = Encoding.wav(Encoding.Depth.INT16);
    try (AudioEncoder encoder =
        AudioEncoder.create(Path.of("/dev/null"), wav, 44_100, 2, Map.of())) {
      encoder.write(chunk, samples);
    }
  }
}
