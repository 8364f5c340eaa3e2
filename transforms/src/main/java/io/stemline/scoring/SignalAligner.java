package io.stemline.scoring;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.scoring.metrics.PairwiseScores;
import java.io.IOException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A track's mixture and all that is compared with it, brought to its rate and channels. */
final class SignalAligner {
  private final List<DecodedAudio> mixture;
  private final Runnable onBlock;

  SignalAligner(List<DecodedAudio> mixture, Runnable onBlock) {
    this.mixture = mixture;
    this.onBlock = onBlock;
  }

  int rate() {
    return mixture.get(0).sampleRate();
  }

  int channels() {
    return mixture.stream().mapToInt(DecodedAudio::channels).max().orElseThrow();
  }

  /** The mixture, as takes with their gains. */
  Map<DecodedAudio, Float> mixture() {
    Map<DecodedAudio, Float> terms = new LinkedHashMap<>();
    mixture.forEach(take -> terms.put(take, 1f));
    return terms;
  }

  /** Whether a take has the mixture's length. Tells {@code notes} why not, or what is converted. */
  boolean admits(DecodedAudio take, String role, Consumer<String> notes) {
    long frames = mixture.get(0).frames();
    // Resamplers differ in how they round a length.
    long slack = take.sampleRate() == rate() ? 0 : 2 * (rate() / take.sampleRate() + 1L);
    String name = role + " " + take.recording();
    if (Math.abs(take.framesAt(rate()) - frames) > slack) {
      notes.accept(
          String.format(
              Locale.ROOT,
              "%s has %d frames at %d Hz and the mixture %d at %d Hz, so it was left out",
              name,
              take.frames(),
              take.sampleRate(),
              frames,
              rate()));
      return false;
    }
    if (take.sampleRate() != rate() || take.channels() != channels()) {
      notes.accept(name + " was scored at the mixture's rate and channels");
    }
    return true;
  }

  /** Weighted sums of takes, one after another in a stream's channels. */
  AudioStream play(List<Map<DecodedAudio, Float>> signals) {
    // The shortest comes first, and so sets the length.
    List<DecodedAudio> takes =
        signals.stream()
            .flatMap(terms -> terms.keySet().stream())
            .distinct()
            .sorted(Comparator.comparingLong(take -> take.framesAt(rate())))
            .toList();
    float[][] gains = new float[signals.size()][takes.size()];
    for (int s = 0; s < gains.length; s++) {
      for (int t = 0; t < takes.size(); t++) {
        gains[s][t] = signals.get(s).getOrDefault(takes.get(t), 0f);
      }
    }
    List<AudioStream> streams =
        takes.stream().map(take -> take.replay(rate(), channels(), onBlock)).toList();
    return Mixer.signals(streams, channels(), gains);
  }

  /** Compares each reference with the estimate that follows it. */
  List<PairwiseScores> compare(List<Map<DecodedAudio, Float>> pairs) throws IOException {
    try (AudioStream stream = play(Stream.concat(Stream.of(mixture()), pairs.stream()).toList())) {
      return PairwiseScores.of(stream, rate(), channels());
    }
  }
}
