package io.stemline.scoring;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.DecodedAudio;
import io.stemline.audio.recording.DecodedAudioCache;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.ReadErrors;
import io.stemline.core.error.TrackException;
import io.stemline.core.parquet.Scores;
import io.stemline.scoring.metrics.BssEval;
import io.stemline.scoring.metrics.PairwiseScores;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Scores the stems of one track against its references. */
public final class Scorer {
  /** More speakers would have too many permutations to try. */
  private static final int MAX_SPEAKERS = 9;

  /** Replaces the undefined or infinite SI-SDR of a pair that is silent or identical. */
  private static final double LIMIT_DB = 300;

  /**
   * The stems to score.
   *
   * @param gain the gain that was applied to the stems, which is undone before scoring
   * @param modelStems all stems that the model can produce
   */
  public record Stems(Map<String, Recording> files, double gain, List<String> modelStems) {}

  /**
   * The scores, by stem.
   *
   * @param worstPassageStartS the start of the passage in which each stem has the most error
   * @param referenceFiles the weight of each file in each stem's reference
   * @param complete false if a reference was skipped because of an error that may be transient
   */
  public record Result(
      Map<String, Scores> scores,
      Map<String, Double> worstPassageStartS,
      Map<String, Map<String, Double>> referenceFiles,
      List<String> warnings,
      boolean complete) {}

  private final SignalAligner aligner;
  private final ReferencePlan plan;
  private final Map<String, Map<DecodedAudio, Float>> references = new HashMap<>();
  private final Map<String, Map<DecodedAudio, Float>> estimates = new HashMap<>();
  private final Map<String, Scores> scores = new TreeMap<>();
  private final Map<String, Double> worstPassageStartS = new TreeMap<>();
  private final Map<String, Map<String, Double>> referenceFiles = new TreeMap<>();
  private final List<String> warnings = new ArrayList<>();
  private boolean complete = true;

  private Scorer(SignalAligner aligner, ReferencePlan plan) {
    this.plan = plan;
    this.aligner = aligner;
    references.put(StemNames.MIXTURE, aligner.mixture());
  }

  /**
   * Scores every stem that can be scored, and adds warnings for the others.
   *
   * @throws IOException a {@link TrackException} if the mixture or a stem cannot be read, or an
   *     unknown file leaves a reference silent; any other type is an error in the scratch folder
   */
  public static Result score(
      DecodedAudioCache cache,
      CatalogEntry entry,
      List<Recording> mixture,
      Stems stems,
      Runnable onBlock)
      throws IOException {
    ReferencePlan plan =
        new ReferencePlan(entry, List.copyOf(stems.files().keySet()), stems.modelStems());
    Scorer scorer =
        new Scorer(new SignalAligner(cache.ofSum(mixture, entry.excerpt()), onBlock), plan);
    for (String name : plan.sources()) {
      scorer.addReference(cache, name, entry);
    }
    for (Map.Entry<String, Recording> stem : stems.files().entrySet()) {
      scorer.addEstimate(cache, stem.getKey(), stem.getValue(), (float) (1 / stems.gain()));
    }
    StemMatcher matcher = plan.match(scorer.matchSpeakers());
    if (!plan.uncertainSources().isEmpty()) {
      plan.requireCertainReferences(matcher.groups(), scorer.silentSources()::contains);
    }
    if (!entry.summed()) {
      List<String> parts = entry.mapping().nonOverlapping(plan.sources());
      MixtureLevel.warning(scorer.aligner, sum(StemMatcher.sum(parts), scorer.references))
          .ifPresent(scorer.warnings::add);
    }
    scorer.warnings.addAll(matcher.warnings());
    for (StemMatcher.Group group : matcher.groups()) {
      scorer.score(group);
    }
    return new Result(
        scorer.scores,
        scorer.worstPassageStartS,
        scorer.referenceFiles,
        scorer.warnings,
        scorer.complete);
  }

  private Set<String> silentSources() throws IOException {
    Set<String> silent = new HashSet<>();
    for (String source : plan.sources()) {
      Map<DecodedAudio, Float> signal = references.get(source);
      if (signal != null && aligner.isSilent(signal)) {
        silent.add(source);
      }
    }
    return silent;
  }

  private void addReference(DecodedAudioCache cache, String name, CatalogEntry entry)
      throws IOException {
    Recording recording = Objects.requireNonNull(entry.references().get(name));
    try {
      DecodedAudio audio = cache.of(recording, entry.excerpt());
      if (aligner.accepts(audio, "the reference", warnings::add)) {
        references.put(name, Map.of(audio, 1f));
      }
    } catch (TrackException e) {
      warnings.add("the reference %s was left out, as %s".formatted(recording, e.getMessage()));
      complete &= !ReadErrors.isTransient(e);
    }
  }

  private void addEstimate(DecodedAudioCache cache, String name, Recording file, float gain)
      throws IOException {
    DecodedAudio audio;
    try {
      audio = cache.of(file, Excerpt.WHOLE);
    } catch (TrackException e) {
      throw file.inputError(e);
    }
    if (aligner.accepts(audio, "the stem", warnings::add)) {
      estimates.put(name, Map.of(audio, gain));
    }
  }

  /** Assigns a reference to each estimated speaker, so that the mean SI-SDR is highest. */
  private Map<String, String> matchSpeakers() throws IOException {
    List<String> produced = speakersIn(estimates);
    Map<String, Map<DecodedAudio, Float>> readable = new HashMap<>();
    plan.sourcesByStem()
        .forEach(
            (stem, sources) -> {
              if (references.keySet().containsAll(sources)) {
                readable.put(stem, sum(StemMatcher.sum(sources), references));
              }
            });
    List<String> known = speakersIn(readable);
    Map<String, String> matched = new HashMap<>();
    if (produced.isEmpty() || known.isEmpty()) {
      return matched;
    }
    double[][] siSdr = new double[produced.size()][];
    for (int row = 0; row < siSdr.length; row++) {
      Map<DecodedAudio, Float> estimate = estimates.get(produced.get(row));
      List<Map<DecodedAudio, Float>> pairs =
          known.stream().flatMap(name -> Stream.of(readable.get(name), estimate)).toList();
      siSdr[row] =
          aligner.compare(pairs).stream()
              .mapToDouble(PairwiseScores::siSdr)
              .map(db -> Double.isNaN(db) ? -LIMIT_DB : Math.max(-LIMIT_DB, Math.min(LIMIT_DB, db)))
              .toArray();
    }
    int[] columns = OptimalAssignment.best(siSdr);
    for (int row = 0; row < columns.length; row++) {
      if (columns[row] < known.size()) {
        matched.put(produced.get(row), known.get(columns[row]));
      }
    }
    return matched;
  }

  private static List<String> speakersIn(Map<String, ?> stems) {
    return stems.keySet().stream()
        .filter(StemNames::isSpeaker)
        .sorted()
        .limit(MAX_SPEAKERS)
        .toList();
  }

  private void score(StemMatcher.Group group) throws IOException {
    List<String> stems = new ArrayList<>();
    List<Map<DecodedAudio, Float>> targets = new ArrayList<>();
    List<Map<DecodedAudio, Float>> estimated = new ArrayList<>();
    List<Map<DecodedAudio, Float>> interferers = new ArrayList<>();
    List<Map<DecodedAudio, Float>> pairs = new ArrayList<>();
    for (StemMatcher.Pair pair : group.pairs()) {
      Map<DecodedAudio, Float> target = sum(pair.reference(), references);
      if (references.keySet().containsAll(pair.reference().keySet())
          && estimates.keySet().containsAll(pair.estimates())) {
        stems.add(pair.stem());
        referenceFiles.put(pair.stem(), plan.filesOf(pair.reference()));
        targets.add(target);
        Map<DecodedAudio, Float> estimate = sum(pair.estimateTerms(), estimates);
        estimated.add(estimate);
        Collections.addAll(pairs, target, estimate);
      } else {
        interferers.add(target);
      }
    }
    if (stems.isEmpty()) {
      return;
    }
    interferers.add(sum(group.rest(), references));
    interferers.removeIf(Map::isEmpty);
    List<BssEval.Medians> medians =
        StableBssEval.of(aligner, stems, targets, interferers, estimated, warnings::add);
    List<PairwiseScores> comparisons = aligner.compare(pairs);
    for (int i = 0; i < stems.size(); i++) {
      scores.put(stems.get(i), comparisons.get(i).with(medians.get(i)));
      worstPassageStartS.put(stems.get(i), comparisons.get(i).worstPassageStartS());
    }
  }

  /** Sums the terms in name order, skipping any that could not be read. */
  private static Map<DecodedAudio, Float> sum(
      Map<String, Integer> terms, Map<String, Map<DecodedAudio, Float>> signals) {
    Map<DecodedAudio, Float> sum = new LinkedHashMap<>();
    new TreeMap<>(terms)
        .forEach(
            (name, sign) ->
                signals
                    .getOrDefault(name, Map.of())
                    .forEach((audio, gain) -> sum.merge(audio, sign * gain, Float::sum)));
    sum.values().removeIf(gain -> gain == 0);
    return sum;
  }
}
