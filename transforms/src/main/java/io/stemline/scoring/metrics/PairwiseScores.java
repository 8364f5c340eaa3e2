package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.Chunker;
import io.stemline.audio.dsp.Padding;
import io.stemline.core.parquet.Scores;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Computes, in one pass, all scores of an estimate that do not depend on the other sources. */
public final class PairwiseScores {
  /** The duration of the passage that {@link #worstPassageStartS} finds. */
  public static final int PASSAGE_S = 8;

  /** The STFT sizes of torch-l1-snr. Magnitudes are compared only at the largest size. */
  private static final int[] SIZES = {512, 1024, 2048};

  private static final int MARGIN = 1024;
  private static final int HOP = 16_384;

  private final int rate;
  private final WaveformScores waveform = new WaveformScores();
  private final List<SpectralScores> resolutions =
      Arrays.stream(SIZES).mapToObj(size -> new SpectralScores(size, size == 2 * MARGIN)).toList();

  /** The cumulative error energy at the start of each recent chunk. */
  private final Deque<Double> recent = new ArrayDeque<>();

  private double maxError;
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
        new Chunker(signals, ChunkPlan.rectangular(HOP + 2 * MARGIN, HOP, MARGIN, Padding.REFLECT));
    for (Chunk chunk = chunker.next(); chunk != null; chunk = chunker.next()) {
      for (int i = 0; i < all.size() && chunk.to() >= MARGIN; i++) {
        all.get(i).add(chunk, channels, (1 + 2 * i) * channels);
      }
    }
    return all;
  }

  /** The SI-SDR in dB. It is NaN or infinite if undefined. */
  public double siSdr() {
    return waveform.siSdr();
  }

  /** The start of the passage with the most error, in seconds. */
  public double worstPassageStartS() {
    return (double) hardestFrame / rate;
  }

  public Scores with(BssEval.Medians medians) {
    // Reflection padding needs a signal longer than the padding, and torch-l1-snr needs a signal at
    // least as long as its shortest window.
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
        // The centre of the last STFT frame may be just past the last sample.
        resolution.add(reference, estimate, MARGIN, Math.min(MARGIN + HOP, chunk.to() + 1));
      }
    }
    double error = waveform.errorEnergy() - recent.element();
    if (error > maxError) {
      maxError = error;
      hardestFrame = frames - (recent.size() - 1L) * HOP;
    }
    if ((long) recent.size() * HOP >= (long) PASSAGE_S * rate) {
      recent.remove();
    }
    frames += end - MARGIN;
  }

  private static @Nullable Double finite(double score) {
    return Double.isFinite(score) ? score : null;
  }
}
