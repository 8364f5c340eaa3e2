package io.stemline.scoring;

import io.stemline.catalog.names.StemNames;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Pairs a track's stems with its references, using only the meanings of their names. */
final class StemMatcher {
  /**
   * The signals to compare for one stem's scores.
   *
   * @param estimates the stems whose sum is scored
   * @param reference the terms of a signed sum, which are sources or {@link StemNames#MIXTURE}
   */
  record Pair(String stem, List<String> estimates, Map<String, Integer> reference) {
    Map<String, Integer> estimateTerms() {
      return sum(estimates);
    }
  }

  /**
   * Pairs whose sources do not overlap, so that BSS Eval can score them together.
   *
   * @param rest the remaining sources, which count as interference; may be empty
   */
  record Group(List<Pair> pairs, Map<String, Integer> rest) {}

  private static final Map<String, Integer> MIXTURE = Map.of(StemNames.MIXTURE, 1);

  private final List<String> produced;
  private final List<String> modelStems;
  private final Map<String, List<String>> sources;
  private final List<String> references;
  private final List<String> parts;
  private final boolean summed;
  private final List<String> warnings = new ArrayList<>();
  private final List<Pair> direct = new ArrayList<>();
  private final List<Pair> complements = new ArrayList<>();

  /**
   * Matches the {@code produced} stems to the references.
   *
   * @param modelStems all stems that the model can produce
   * @param sources the sources of each reference stem
   * @param summed whether the references are known to sum to the mixture
   * @param speakers the reference of each speaker that has one
   */
  StemMatcher(
      List<String> produced,
      List<String> modelStems,
      Map<String, List<String>> sources,
      boolean summed,
      Map<String, String> speakers) {
    this.produced = produced;
    this.modelStems = modelStems;
    this.sources = sources;
    this.references = sources.keySet().stream().sorted().toList();
    this.parts = StemNames.nonOverlappingStems(references);
    this.summed = summed;
    for (String stem : produced) {
      Optional<String> excluded = excludedBy(stem);
      if (excluded.isPresent()) {
        add(complements, stem, List.of(stem), complementOf(excluded.get()));
      } else if (StemNames.canonicalName(stem).equals(StemNames.OTHER)) {
        matchOther(stem);
      } else {
        Optional<String> match =
            StemNames.isSpeaker(stem) ? Optional.ofNullable(speakers.get(stem)) : referenceOf(stem);
        add(direct, stem, List.of(stem), sum(match.stream().toList()));
      }
    }
    List<String> unmatched = new ArrayList<>(produced);
    Stream.concat(direct.stream(), complements.stream())
        .forEach(pair -> unmatched.removeAll(pair.estimates()));
    if (!unmatched.isEmpty()) {
      warnings.add("there is no reference for " + String.join(", ", unmatched));
    }
  }

  /** Warnings about the matching, each as a clause in lower case. */
  List<String> warnings() {
    return warnings;
  }

  List<Group> groups() {
    List<Group> groups = new ArrayList<>();
    List<Pair> others = direct;
    for (Pair pair : complements) {
      String excluded = excludedBy(pair.stem()).orElseThrow();
      if (others.size() == 1 && StemNames.canonicalName(others.get(0).stem()).equals(excluded)) {
        groups.add(new Group(List.of(others.get(0), pair), Map.of()));
        others = List.of();
      } else {
        groups.add(new Group(List.of(pair), sum(referenceOf(excluded).stream().toList())));
      }
    }
    if (!others.isEmpty()) {
      Map<String, Integer> rest = sum(parts);
      for (Pair pair : others) {
        rest = minus(rest, pair.reference());
      }
      boolean alone = rest.isEmpty() && others.size() == 1;
      groups.add(new Group(others, alone ? minus(MIXTURE, others.get(0).reference()) : rest));
    }
    return groups.stream().map(this::inSources).toList();
  }

  private Group inSources(Group group) {
    List<Pair> pairs =
        group.pairs().stream()
            .map(pair -> new Pair(pair.stem(), pair.estimates(), inSources(pair.reference())))
            .toList();
    return new Group(pairs, inSources(group.rest()));
  }

  /** Replaces each reference stem in a sum by its sources. */
  private Map<String, Integer> inSources(Map<String, Integer> stems) {
    Map<String, Integer> terms = new TreeMap<>();
    stems.forEach(
        (stem, weight) ->
            sources.getOrDefault(stem, List.of(stem)).forEach(name -> terms.put(name, weight)));
    return terms;
  }

  /**
   * The source that a complement stem excludes. In a two-stem model, {@code other} is the
   * complement of the model's second stem.
   */
  private Optional<String> excludedBy(String stem) {
    if (modelStems.size() == 2 && StemNames.canonicalName(stem).equals(StemNames.OTHER)) {
      return modelStems.stream()
          .filter(name -> !name.equals(stem))
          .findAny()
          .map(StemNames::canonicalName);
    }
    return StemNames.allExcept(stem);
  }

  private Map<String, Integer> complementOf(String excluded) {
    for (String reference : references) {
      if (StemNames.allExcept(reference).equals(Optional.of(excluded))) {
        return sum(List.of(reference));
      }
    }
    Map<String, Integer> leftOut = sum(referenceOf(excluded).stream().toList());
    boolean complete =
        (summed
                || Stream.of("drums", "bass", StemNames.OTHER)
                    .allMatch(stem -> referenceOf(stem).isPresent()))
            && parts.stream().allMatch(part -> StemNames.allExcept(part).isEmpty());
    boolean inOther = parts.size() == 2 && referenceOf(StemNames.OTHER).isPresent();
    boolean surelyAbsent =
        StemNames.isCore(excluded) && !inOther && parts.stream().allMatch(StemNames::isKnown);
    if (complete && (!leftOut.isEmpty() || surelyAbsent)) {
      return minus(sum(parts), leftOut);
    }
    return leftOut.isEmpty() ? leftOut : minus(MIXTURE, leftOut);
  }

  /**
   * Matches the stem {@code other}. An instrument that only the model separates is added to the
   * estimate, and an instrument that only the references separate is added to the reference.
   */
  private void matchOther(String stem) {
    Optional<String> match = referenceOf(stem);
    // With only "vocals" and "other" as references, "other" means everything except vocals.
    List<String> extraEstimates =
        match.isPresent() ? unpaired(modelStems, references, references.size() == 2) : List.of();
    // A few instrument references may not cover the whole mixture.
    boolean complete =
        match.isPresent()
            || summed
            || Stream.of("vocals", "drums", "bass").allMatch(core -> referenceOf(core).isPresent());
    List<String> extraReferences = complete ? unpaired(references, modelStems, false) : List.of();
    if (!produced.containsAll(extraEstimates)) {
      warnings.add(
          "%s cannot be scored without %s".formatted(stem, String.join(" and ", extraEstimates)));
      return;
    }
    if (!extraEstimates.isEmpty()) {
      warnings.add(
          "the scores of %s include %s".formatted(stem, String.join(" and ", extraEstimates)));
    }
    add(
        direct,
        stem,
        Stream.concat(Stream.of(stem), extraEstimates.stream()).toList(),
        sum(Stream.concat(match.stream(), extraReferences.stream()).toList()));
  }

  private static List<String> unpaired(
      List<String> names, List<String> others, boolean includeCoreStems) {
    Set<String> paired = others.stream().map(StemNames::canonicalName).collect(Collectors.toSet());
    return names.stream()
        .filter(
            name ->
                !paired.contains(StemNames.canonicalName(name))
                    && (includeCoreStems || !StemNames.isCore(name)))
        .filter(name -> StemNames.allExcept(name).isEmpty() && !StemNames.isSpeaker(name))
        .toList();
  }

  private Optional<String> referenceOf(String stem) {
    String canonical = StemNames.canonicalName(stem);
    return references.stream()
        .filter(name -> StemNames.canonicalName(name).equals(canonical))
        .findFirst();
  }

  private static void add(
      List<Pair> pairs, String stem, List<String> estimates, Map<String, Integer> reference) {
    if (!reference.isEmpty()) {
      pairs.add(new Pair(stem, estimates, reference));
    }
  }

  static Map<String, Integer> sum(List<String> names) {
    return names.stream().collect(Collectors.toMap(name -> name, name -> 1));
  }

  private static Map<String, Integer> minus(
      Map<String, Integer> from, Map<String, Integer> subtracted) {
    Map<String, Integer> terms = new TreeMap<>(from);
    subtracted.forEach((name, weight) -> terms.merge(name, -weight, Integer::sum));
    terms.values().removeIf(weight -> weight == 0);
    return terms;
  }
}
