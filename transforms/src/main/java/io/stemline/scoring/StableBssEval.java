package io.stemline.scoring;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.catalog.names.SafeText;
import io.stemline.scoring.metrics.BssEval;
import io.stemline.scoring.metrics.SixteenBitStream;
import io.stemline.scoring.metrics.WindowedSdr;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Runs BSS Eval on references that are rounded to 16 bits.
 *
 * <p>Lossy and resampled audio has empty frequency bands, where the distortion filters get huge
 * gains that amplify the edges of each window. The noise floor of 16-bit audio limits those gains.
 * Loading the diagonal of the equations would do so too, but would still score the nearly silent
 * windows that are skipped in a 16-bit file. The SDR needs no filters, and uses the exact samples.
 */
final class StableBssEval {
  /** Rounding noise is at -101 dBFS, which is about 40 dB below this level. */
  private static final int MIN_LEVEL_DB = -60;

  private final SignalAligner aligner;
  private final List<Map<DecodedAudio, Float>> signals;
  private final int sources;
  private final Set<DecodedAudio> changed = new HashSet<>();

  private StableBssEval(
      SignalAligner aligner, List<Map<DecodedAudio, Float>> signals, int sources) {
    this.aligner = aligner;
    this.signals = signals;
    this.sources = sources;
  }

  /**
   * Scores each stem's estimate against its target. Every signal is a weighted sum of recordings. A
   * ratio that cannot be trusted is NaN, and a warning gives the reason.
   */
  static List<BssEval.Medians> of(
      SignalAligner aligner,
      List<String> stems,
      List<Map<DecodedAudio, Float>> targets,
      List<Map<DecodedAudio, Float>> interferers,
      List<Map<DecodedAudio, Float>> estimates,
      Consumer<String> warnings)
      throws IOException {
    List<Map<DecodedAudio, Float>> signals =
        Stream.of(targets, interferers, estimates).flatMap(List::stream).toList();
    return new StableBssEval(aligner, signals, targets.size() + interferers.size())
        .score(stems, warnings);
  }

  private List<BssEval.Medians> score(List<String> stems, Consumer<String> warnings)
      throws IOException {
    List<BssEval.Medians> rounded =
        BssEval.of(this::openRounded, aligner.rate(), aligner.channels(), sources);
    if (changed.isEmpty()) {
      return rounded;
    }
    WindowedSdr exact;
    try (AudioStream stream = aligner.open(signals)) {
      exact = new WindowedSdr(stream, aligner.rate(), aligner.channels(), sources);
    }
    List<BssEval.Medians> medians = new ArrayList<>();
    for (int i = 0; i < stems.size(); i++) {
      BssEval.Medians ratios = rounded.get(i);
      double sdr = exact.median(i);
      boolean tooQuiet =
          exact.loudestDb(i) < MIN_LEVEL_DB
              && !Collections.disjoint(changed, signals.get(i).keySet());
      if (!Double.isNaN(sdr) && (tooQuiet || Double.isNaN(ratios.sar()))) {
        String reason =
            tooQuiet
                ? "its reference stays below %s dBFS, which is too quiet to round to 16 bits"
                    .formatted(MIN_LEVEL_DB)
                : "every window has a reference that is silent when rounded to 16 bits";
        warnings.accept(
            "ISR, SIR and SAR of %s are null, because %s"
                .formatted(SafeText.value(stems.get(i)), reason));
        medians.add(new BssEval.Medians(sdr, Double.NaN, Double.NaN, Double.NaN));
      } else {
        medians.add(new BssEval.Medians(sdr, ratios.isr(), ratios.sir(), ratios.sar()));
      }
    }
    return medians;
  }

  /** Rounds each recording of a reference before it is summed, as a 16-bit file would be. */
  private AudioStream openRounded() {
    record Input(DecodedAudio audio, boolean isReference) {}
    List<Input> inputs = new ArrayList<>();
    for (int s = 0; s < signals.size(); s++) {
      for (DecodedAudio audio : signals.get(s).keySet()) {
        Input input = new Input(audio, s < sources);
        if (!inputs.contains(input)) {
          inputs.add(input);
        }
      }
    }
    // The mixer takes its length from the first stream.
    inputs.sort(Comparator.comparingLong(input -> input.audio().framesAt(aligner.rate())));
    List<AudioStream> streams = new ArrayList<>();
    float[][] gains = new float[signals.size()][inputs.size()];
    for (int t = 0; t < inputs.size(); t++) {
      Input input = inputs.get(t);
      AudioStream samples = aligner.open(List.of(Map.of(input.audio(), 1f)));
      streams.add(
          input.isReference()
              ? new SixteenBitStream(samples, () -> changed.add(input.audio()))
              : samples);
      for (int s = 0; s < gains.length; s++) {
        if (input.isReference() == (s < sources)) {
          gains[s][t] = signals.get(s).getOrDefault(input.audio(), 0f);
        }
      }
    }
    return Mixer.signals(streams, aligner.channels(), gains);
  }
}
