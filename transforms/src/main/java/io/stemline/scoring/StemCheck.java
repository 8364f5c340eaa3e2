package io.stemline.scoring;

import io.stemline.catalog.names.StemNames;
import io.stemline.scoring.metrics.WaveformScores;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks that a model's stems contain what their names say. Clips are scored as one signal, so an
 * instrument may be silent in some of them.
 */
public final class StemCheck {
  /** An SI-SDR must be this much higher than another to count as better. */
  private static final double MARGIN_DB = 1;

  private static final List<String> PARTS = List.of("vocals", "drums", "bass", StemNames.OTHER);

  /**
   * One stem's scores. They are null if the stem has no reference, or is included in another stem.
   *
   * @param mixtureSdrDb the SDR that the unchanged mixture gets as an estimate of this stem
   * @param includedIn the stem that this one was added to before scoring
   */
  public record Score(
      String stem,
      @Nullable Double sdrDb,
      @Nullable Double mixtureSdrDb,
      @Nullable String includedIn) {}

  private final List<String> stems;
  private final List<StemMatcher.Pair> pairs;

  /** Indexed as [estimate][reference]. The last row has the mixture as its estimate. */
  private final WaveformScores[][] scores;

  /** Takes the names of all of a model's stems. */
  public StemCheck(List<String> stems) {
    this.stems = stems;
    // With any other set of stems, the contents of "other" are unknown.
    boolean otherIsKnown = stems.size() == 2 || StemNames.coverMixture(stems);
    pairs =
        new StemMatcher(
                stems,
                stems,
                PARTS.stream().collect(Collectors.toMap(part -> part, List::of)),
                true,
                Map.of())
            .groups().stream()
                .flatMap(group -> group.pairs().stream())
                .filter(
                    pair ->
                        otherIsKnown
                            || !StemNames.canonicalName(pair.stem()).equals(StemNames.OTHER))
                .toList();
    scores = new WaveformScores[pairs.size() + 1][pairs.size()];
    for (WaveformScores[] row : scores) {
      Arrays.setAll(row, unused -> new WaveformScores());
    }
  }

  /**
   * Adds a clip. All signals are {@code [channel][frame]}, and have the same shape.
   *
   * @param references the mixture, vocals, drums and bass
   */
  public void add(Map<String, float[][]> references, Map<String, float[][]> estimates) {
    float[][] mixture = Objects.requireNonNull(references.get(StemNames.MIXTURE));
    Map<String, float[][]> parts = new HashMap<>(references);
    parts.put(
        StemNames.OTHER,
        sum(Map.of(StemNames.MIXTURE, 1, "vocals", -1, "drums", -1, "bass", -1), parts, mixture));
    List<float[][]> targets =
        pairs.stream().map(pair -> sum(pair.reference(), parts, mixture)).toList();
    for (int row = 0; row < scores.length; row++) {
      float[][] estimate =
          row < pairs.size() ? sum(pairs.get(row).estimateTerms(), estimates, mixture) : mixture;
      for (int column = 0; column < pairs.size(); column++) {
        for (int c = 0; c < mixture.length; c++) {
          scores[row][column].add(
              targets.get(column)[c], estimate[c], mixture[c], 0, mixture[c].length);
        }
      }
    }
  }

  /** The scores, in the order of the model's stems. */
  public List<Score> scores() {
    return stems.stream().map(this::scoreOf).toList();
  }

  /** At most one sentence for each stem, if it looks swapped or is no better than the mixture. */
  public List<String> warnings() {
    if (pairs.isEmpty()) {
      return List.of();
    }
    double[][] gains = new double[pairs.size()][];
    for (int row = 0; row < gains.length; row++) {
      gains[row] = Stream.of(scores[row]).mapToDouble(StemCheck::improvementDb).toArray();
    }
    int[] best = OptimalAssignment.best(gains);
    List<String> warnings = new ArrayList<>();
    for (int i = 0; i < best.length; i++) {
      String stem = pairs.get(i).stem();
      if (isSwapped(i, best, gains)) {
        warnings.add(
            "The stem %s looks swapped: it matches the reference for %s. Check the order of the stems in the descriptor."
                .formatted(stem, pairs.get(best[i]).stem()));
      } else if (gains[i][i] < MARGIN_DB || scores[i][i].sdr() <= mixtureSdrDb(i)) {
        warnings.add("The stem %s is no better than the mixture.".formatted(stem));
      }
    }
    return warnings;
  }

  /**
   * A weak model may put one instrument in the wrong stem, which is not a swap. In a swap, every
   * stem in the cycle matches its assigned reference better than the reference with its name, and
   * better than the mixture does.
   */
  private static boolean isSwapped(int stem, int[] best, double[][] gains) {
    return IntStream.iterate(stem, i -> best[i])
        .limit(best.length)
        .allMatch(i -> gains[i][best[i]] >= gains[i][i] + MARGIN_DB);
  }

  /**
   * The SI-SDR improvement over the mixture, or 0 if there is none. Plain SDR would reward a
   * quieter copy of the mixture, or silence.
   */
  private static double improvementDb(WaveformScores score) {
    return score.siSdrGain() > 0 ? score.siSdrGain() : 0;
  }

  private double mixtureSdrDb(int reference) {
    return scores[pairs.size()][reference].sdr();
  }

  private Score scoreOf(String stem) {
    for (int i = 0; i < pairs.size(); i++) {
      StemMatcher.Pair pair = pairs.get(i);
      if (pair.stem().equals(stem)) {
        return new Score(stem, scores[i][i].sdr(), mixtureSdrDb(i), null);
      }
      if (pair.estimates().contains(stem)) {
        return new Score(stem, null, null, pair.stem());
      }
    }
    return new Score(stem, null, null, null);
  }

  private static float[][] sum(
      Map<String, Integer> terms, Map<String, float[][]> signals, float[][] shape) {
    float[][] sum = new float[shape.length][shape[0].length];
    new TreeMap<>(terms)
        .forEach(
            (name, sign) -> {
              float[][] signal = Objects.requireNonNull(signals.get(name));
              for (int c = 0; c < sum.length; c++) {
                for (int i = 0; i < sum[c].length; i++) {
                  sum[c][i] += sign * signal[c][i];
                }
              }
            });
    return sum;
  }
}
