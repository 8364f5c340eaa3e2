package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.Chunker;
import io.stemline.audio.dsp.OverlapAdd;
import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Window;
import io.stemline.core.parquet.Scores;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All scores of one estimate that need no other source, taken in one pass. */
public final class PairwiseScores {
  /** The length of the stretch that {@link #hardestS} finds. */
  public static final int STRETCH_S = 8;

  /** The resolutions of torch-l1-snr. Magnitudes are compared at the last. */
  private static final int[] SIZES = {512, 1024, 2048};

  private static final int MARGIN = 1024;
  private static final int HOP = 16_384;

  private final int rate;
  private final WaveformScores waveform = new WaveformScores();
  private final List<SpectralScores> resolutions =
      Arrays.stream(SIZES).mapToObj(size -> new SpectralScores(size, size == 2 * MARGIN)).toList();

  /** The error's energy before each of the last chunks. */
  private final Deque<Double> recent = new ArrayDeque<>();

  private double mostError;
  private long hardestFrame;
  private long frames;

  private PairwiseScores(int rate) {
    this.rate = rate;
  }

  /** Reads a stream whose channels hold the mixture, and then each reference and its estimate. */
  public static List<PairwiseScores> of(AudioStream signals, int rate, int channels)
      throws IOException {
    List<PairwiseScores> all =
        Stream.generate(() -> new PairwiseScores(rate))
            .limit(signals.channels() / channels / 2)
            .toList();
    Chunker chunker =
        new Chunker(
            signals,
            ChunkPlan.of(
                HOP + 2 * MARGIN,
                HOP,
                MARGIN,
                Window.RECTANGULAR,
                OverlapAdd.PLAIN,
                Padding.REFLECT));
    for (Chunk chunk = chunker.next(); chunk != null; chunk = chunker.next()) {
      for (int i = 0; i < all.size() && chunk.to() >= MARGIN; i++) {
        all.get(i).add(chunk, channels, (1 + 2 * i) * channels);
      }
    }
    return all;
  }

  /** Not finite where it is undefined. */
  public double siSdr() {
    return waveform.siSdr();
  }

  /** Where the stretch with the most error starts, in seconds. */
  public double hardestS() {
    return (double) hardestFrame / rate;
  }

  public Scores with(BssEval.Medians medians) {
    // A mirror image needs more samples than it is long, and torch-l1-snr the shortest window.
    List<SpectralScores> usable =
        resolutions.stream()
            .filter(each -> frames > each.size() / 2 && frames >= SIZES[0])
            .toList();
    SpectralScores finest = resolutions.get(SIZES.length - 1);
    boolean withMagnitudes = usable.contains(finest);
    return new Scores(
        finite(medians.sdr()),
        finite(medians.isr()),
        finite(medians.sir()),
        finite(medians.sar()),
        finite(waveform.sdr()),
        finite(waveform.siSdr()),
        finite(waveform.siSdrGain()),
        finite(waveform.l1Snr()),
        finite(usable.stream().mapToDouble(SpectralScores::l1Snr).average().orElse(Double.NaN)),
        finite(waveform.levelErrorDb()),
        withMagnitudes ? finite(finest.convergence()) : null,
        withMagnitudes ? finite(finest.logMagnitudeDistance()) : null);
  }

  private void add(Chunk chunk, int channels, int first) {
    float[][] samples = chunk.samples();
    int end = Math.min(MARGIN + HOP, chunk.to());
    recent.add(waveform.errorEnergy());
    for (int c = 0; c < channels; c++) {
      float[] reference = samples[first + c];
      float[] estimate = samples[first + channels + c];
      waveform.add(reference, estimate, samples[c], MARGIN, end);
      for (SpectralScores resolution : resolutions) {
        // The last frame may have its middle just past the last sample.
        resolution.add(reference, estimate, MARGIN, Math.min(MARGIN + HOP, chunk.to() + 1));
      }
    }
    double error = waveform.errorEnergy() - recent.element();
    if (error > mostError) {
      mostError = error;
      hardestFrame = frames - (recent.size() - 1L) * HOP;
    }
    if ((long) recent.size() * HOP >= (long) STRETCH_S * rate) {
      recent.remove();
    }
    frames += end - MARGIN;
  }

  private static @Nullable Double finite(double score) {
    return Double.isFinite(score) ? score : null;
  }
}
