package io.stemline.scoring;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.audio.recording.Spool;
import io.stemline.scoring.metrics.PairwiseScores;
import java.io.IOException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Converts a track's references and estimates to the sample rate and channel count of its mixture.
 */
final class SignalAligner {
  private static final float SILENT_PEAK = 1e-4f;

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

  /** The mixture, as a map from each of its recordings to a gain. */
  Map<DecodedAudio, Float> mixture() {
    Map<DecodedAudio, Float> terms = new LinkedHashMap<>();
    mixture.forEach(audio -> terms.put(audio, 1f));
    return terms;
  }

  /**
   * Whether a recording is as long as the mixture. Adds a warning if it is not, or if it needs to
   * be converted.
   */
  boolean accepts(DecodedAudio audio, String role, Consumer<String> warnings) {
    long frames = mixture.get(0).frames();
    // Resamplers differ in how they round a length.
    long slack = audio.sampleRate() == rate() ? 0 : 2 * (rate() / audio.sampleRate() + 1L);
    String name = role + " " + audio.recording();
    if (Math.abs(audio.framesAt(rate()) - frames) > slack) {
      warnings.accept(
          "%s has %s frames at %s Hz but the mixture has %s at %s Hz, so it was left out"
              .formatted(name, audio.frames(), audio.sampleRate(), frames, rate()));
      return false;
    }
    if (audio.sampleRate() != rate() || audio.channels() != channels()) {
      warnings.accept(name + " was scored at the mixture's rate and channels");
    }
    return true;
  }

  /**
   * Opens weighted sums of recordings as one stream, in which the sums occupy consecutive channels.
   */
  AudioStream open(List<Map<DecodedAudio, Float>> signals) {
    // The mixer takes its length from the first stream, so put the shortest first.
    List<DecodedAudio> inputs =
        signals.stream()
            .flatMap(terms -> terms.keySet().stream())
            .distinct()
            .sorted(Comparator.comparingLong(audio -> audio.framesAt(rate())))
            .toList();
    float[][] gains = new float[signals.size()][inputs.size()];
    for (int s = 0; s < gains.length; s++) {
      for (int t = 0; t < inputs.size(); t++) {
        gains[s][t] = signals.get(s).getOrDefault(inputs.get(t), 0f);
      }
    }
    List<AudioStream> streams =
        inputs.stream().map(audio -> audio.replay(rate(), channels(), onBlock)).toList();
    return Mixer.signals(streams, channels(), gains);
  }

  /** Whether a signal has no sample above the level of 16-bit dither. */
  boolean isSilent(Map<DecodedAudio, Float> signal) throws IOException {
    float[][] block = new float[channels()][Spool.BLOCK_FRAMES];
    try (AudioStream stream = open(List.of(signal))) {
      for (int count; (count = stream.read(block, 0, Spool.BLOCK_FRAMES)) > 0; ) {
        for (float[] channel : block) {
          if (Levels.peak(channel, count) > SILENT_PEAK) {
            return false;
          }
        }
      }
    }
    return true;
  }

  /** Scores each pair in a list that alternates between a reference and its estimate. */
  List<PairwiseScores> compare(List<Map<DecodedAudio, Float>> pairs) throws IOException {
    try (AudioStream stream = open(Stream.concat(Stream.of(mixture()), pairs.stream()).toList())) {
      return PairwiseScores.of(stream, rate(), channels());
    }
  }
}
