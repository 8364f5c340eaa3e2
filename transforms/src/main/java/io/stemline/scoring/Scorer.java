package io.stemline.scoring;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.audio.recording.DecodedAudioCache;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.Scores;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.scoring.metrics.BssEval;
import io.stemline.scoring.metrics.PairwiseScores;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Scores the stems of one track against its references. */
public final class Scorer {
  /** Rises when scores come out differently, so that stored ones are taken again. */
  private static final int REVISION = 1;

  /** The permutations of more are too many to try. */
  private static final int MOST_SPEAKERS = 9;

  /** Stands in for the SI-SDR of a pair that is silent, or equal. */
  private static final double FAR_DB = 300;

  private static final Set<ErrorCode> MAY_PASS =
      Set.of(ErrorCode.ACCESS_DENIED, ErrorCode.STORAGE_UNAVAILABLE);

  /**
   * The stems to score.
   *
   * @param gain what they were multiplied by, which is undone
   * @param offered all that their model can make
   */
  public record Stems(Map<String, Recording> files, double gain, List<String> offered) {}

  /**
   * The scores, by stem.
   *
   * @param hardestS where each stem's worst stretch starts
   * @param complete false if a reference may be readable another time
   */
  public record Result(
      Map<String, Scores> scores,
      Map<String, Double> hardestS,
      List<String> warnings,
      boolean complete) {}

  private final SignalAligner desk;
  private final Map<String, Map<DecodedAudio, Float>> references = new HashMap<>();
  private final Map<String, Map<DecodedAudio, Float>> estimates = new HashMap<>();
  private final Map<String, Scores> scores = new TreeMap<>();
  private final Map<String, Double> hardestS = new TreeMap<>();
  private final List<String> warnings = new ArrayList<>();
  private boolean complete = true;

  private Scorer(SignalAligner desk) {
    this.desk = desk;
    references.put(StemNames.MIXTURE, desk.mixture());
  }

  /** All that an entry's scores depend on, beside its input and its stems. */
  public static String fingerprint(CatalogEntry entry) {
    return Sha256.of(Json.line(List.of(REVISION, entry.references())));
  }

  /**
   * Scores what can be scored, and names the rest.
   *
   * @throws IOException a {@link TrackException} if the mixture or a stem cannot be read; any other
   *     is the scratch folder's
   */
  public static Result score(
      DecodedAudioCache takes,
      CatalogEntry entry,
      List<Recording> mixture,
      Stems stems,
      Runnable onBlock)
      throws IOException {
    Scorer scorer = new Scorer(new SignalAligner(takes.ofSum(mixture, entry.excerpt()), onBlock));
    List<String> named =
        entry.references().keySet().stream()
            .filter(name -> !StemNames.isMixture(name))
            .sorted()
            .toList();
    for (String name : named) {
      scorer.addReference(takes, name, entry);
    }
    for (Map.Entry<String, Recording> stem : stems.files().entrySet()) {
      scorer.addEstimate(takes, stem.getKey(), stem.getValue(), (float) (1 / stems.gain()));
    }
    List<String> made = List.copyOf(stems.files().keySet());
    StemMatcher matching =
        new StemMatcher(made, stems.offered(), named, entry.summed(), scorer.matchSpeakers());
    scorer.warnings.addAll(matching.notes());
    for (StemMatcher.Group group : matching.groups()) {
      scorer.score(group);
    }
    return new Result(scorer.scores, scorer.hardestS, scorer.warnings, scorer.complete);
  }

  private void addReference(DecodedAudioCache takes, String name, CatalogEntry entry)
      throws IOException {
    Recording recording = Objects.requireNonNull(entry.references().get(name));
    try {
      DecodedAudio take = takes.of(recording, entry.excerpt());
      if (desk.admits(take, "the reference", warnings::add)) {
        references.put(name, Map.of(take, 1f));
      }
    } catch (TrackException e) {
      warnings.add("the reference %s was left out, as %s".formatted(recording, e.getMessage()));
      complete &= !MAY_PASS.contains(e.failure().code());
    }
  }

  private void addEstimate(DecodedAudioCache takes, String name, Recording file, float gain)
      throws IOException {
    DecodedAudio take;
    try {
      take = takes.of(file, Excerpt.WHOLE);
    } catch (TrackException e) {
      throw file.inputError(e);
    }
    if (desk.admits(take, "the stem", warnings::add)) {
      estimates.put(name, Map.of(take, gain));
    }
  }

  /** By the highest mean SI-SDR. */
  private Map<String, String> matchSpeakers() throws IOException {
    List<String> made = speakersIn(estimates);
    List<String> known = speakersIn(references);
    Map<String, String> matched = new HashMap<>();
    if (made.isEmpty() || known.isEmpty()) {
      return matched;
    }
    double[][] siSdr = new double[made.size()][];
    for (int row = 0; row < siSdr.length; row++) {
      Map<DecodedAudio, Float> estimate = estimates.get(made.get(row));
      siSdr[row] =
          desk
              .compare(
                  known.stream()
                      .flatMap(name -> Stream.of(references.get(name), estimate))
                      .toList())
              .stream()
              .mapToDouble(PairwiseScores::siSdr)
              .map(db -> Double.isNaN(db) ? -FAR_DB : Math.max(-FAR_DB, Math.min(FAR_DB, db)))
              .toArray();
    }
    int[] columns = OptimalAssignment.best(siSdr);
    for (int row = 0; row < columns.length; row++) {
      if (columns[row] < known.size()) {
        matched.put(made.get(row), known.get(columns[row]));
      }
    }
    return matched;
  }

  private static List<String> speakersIn(Map<String, ?> stems) {
    return stems.keySet().stream()
        .filter(StemNames::isSpeaker)
        .sorted()
        .limit(MOST_SPEAKERS)
        .toList();
  }

  private void score(StemMatcher.Group group) throws IOException {
    List<String> stems = new ArrayList<>();
    List<Map<DecodedAudio, Float>> truths = new ArrayList<>();
    List<Map<DecodedAudio, Float>> guesses = new ArrayList<>();
    List<Map<DecodedAudio, Float>> others = new ArrayList<>();
    for (StemMatcher.Pair pair : group.pairs()) {
      Map<DecodedAudio, Float> truth = sum(pair.reference(), references);
      if (references.keySet().containsAll(pair.reference().keySet())
          && estimates.keySet().containsAll(pair.estimates())) {
        stems.add(pair.stem());
        truths.add(truth);
        guesses.add(
            sum(
                pair.estimates().stream().collect(Collectors.toMap(name -> name, name -> 1)),
                estimates));
      } else {
        others.add(truth);
      }
    }
    if (stems.isEmpty()) {
      return;
    }
    others.add(sum(group.rest(), references));
    others.removeIf(Map::isEmpty);
    List<Map<DecodedAudio, Float>> signals =
        Stream.of(truths, others, guesses).flatMap(List::stream).toList();
    List<BssEval.Medians> medians =
        BssEval.of(
            () -> desk.play(signals), desk.rate(), desk.channels(), truths.size() + others.size());
    List<PairwiseScores> comparisons =
        desk.compare(
            IntStream.range(0, stems.size())
                .boxed()
                .flatMap(i -> Stream.of(truths.get(i), guesses.get(i)))
                .toList());
    for (int i = 0; i < stems.size(); i++) {
      scores.put(stems.get(i), comparisons.get(i).with(medians.get(i)));
      hardestS.put(stems.get(i), comparisons.get(i).hardestS());
    }
  }

  /** The sum of those terms that could be read. They are added in the order of their names. */
  private static Map<DecodedAudio, Float> sum(
      Map<String, Integer> terms, Map<String, Map<DecodedAudio, Float>> signals) {
    Map<DecodedAudio, Float> sum = new LinkedHashMap<>();
    new TreeMap<>(terms)
        .forEach(
            (name, sign) ->
                signals
                    .getOrDefault(name, Map.of())
                    .forEach((take, gain) -> sum.merge(take, sign * gain, Float::sum)));
    sum.values().removeIf(gain -> gain == 0);
    return sum;
  }
}
