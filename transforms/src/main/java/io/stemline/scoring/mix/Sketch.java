package io.stemline.scoring.mix;

import io.stemline.audio.codec.Resampler;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import java.io.IOException;
import java.util.SplittableRandom;
import java.util.function.DoubleConsumer;

/**
 * A count sketch of a recording: each sample is added, with a random sign, to a random one of a
 * fixed number of buckets. All recordings use the same random sequence, so the sketch of a sum is
 * the sum of the sketches, and correlations are preserved to about 0.01. Files can therefore be
 * decoded one at a time, and each takes 64 kB whatever its length.
 */
final class Sketch {
  private static final int BUCKETS = 1 << 14;
  private static final int BLOCK_FRAMES = 8192;

  /** Above half of this rate, lossy codecs keep the energy but not the waveform. */
  private static final int RATE = 16_000;

  /**
   * The pole of two high-pass filters at about 180 Hz. Deep bass has most of a song's energy, and a
   * master's equalizer shifts its phase the most.
   */
  private static final float POLE = 0.93f;

  /** Shorter recordings can be correlated by chance. */
  private static final int MIN_FRAMES = 256;

  /** A mean square of -90 dBFS, which is above 16-bit dither. */
  private static final double SILENCE = 1e-9;

  private final float[] buckets = new float[BUCKETS];
  private long frames;

  private Sketch() {}

  /** Reads and closes the stream. */
  static Sketch of(AudioStream audio, int sampleRate, DoubleConsumer onSeconds) throws IOException {
    Sketch sketch = new Sketch();
    SplittableRandom random = new SplittableRandom(0);
    float[][] block = new float[1][BLOCK_FRAMES];
    float input = 0;
    float once = 0;
    float twice = 0;
    try (AudioStream mono =
        Resampler.of(Mixer.convertChannels(audio, audio.channels(), 1), sampleRate, RATE)) {
      for (int count; (count = mono.read(block, 0, BLOCK_FRAMES)) > 0; ) {
        for (int i = 0; i < count; i++) {
          float filtered = POLE * (once + block[0][i] - input);
          twice = POLE * (twice + filtered - once);
          once = filtered;
          input = block[0][i];
          int bits = random.nextInt();
          sketch.buckets[bits & (BUCKETS - 1)] += twice * (bits >> 31 | 1);
        }
        // In silence the state would stay subnormal, which is slow.
        once = Math.abs(once) < Float.MIN_NORMAL ? 0 : once;
        twice = Math.abs(twice) < Float.MIN_NORMAL ? 0 : twice;
        sketch.frames += count;
        onSeconds.accept((double) sketch.frames / RATE);
      }
    }
    return sketch;
  }

  /** Whether the recording is long enough and loud enough to be compared. */
  boolean hasSignal() {
    return frames >= MIN_FRAMES && dot(this) > SILENCE * frames;
  }

  /** Estimates the inner product of two recordings. The shorter one is padded with silence. */
  double dot(Sketch other) {
    double sum = 0;
    for (int i = 0; i < BUCKETS; i++) {
      sum += (double) buckets[i] * other.buckets[i];
    }
    return sum;
  }
}
