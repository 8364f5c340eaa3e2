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

/** Pairs a track's stems with its references by what they mean. It knows only names. */
final class StemMatcher {
  /**
   * What to compare for one stem's row.
   *
   * @param estimates the stems whose sum is scored
   * @param reference signed terms: references, and {@link StemNames#MIXTURE}
   */
  record Pair(String stem, List<String> estimates, Map<String, Integer> reference) {}

  /**
   * Pairs that share no sound, and so can be told apart.
   *
   * @param rest what else there is to interfere with them; may be empty
   */
  record Group(List<Pair> pairs, Map<String, Integer> rest) {}

  private static final Map<String, Integer> MIXTURE = Map.of(StemNames.MIXTURE, 1);

  private final List<String> made;
  private final List<String> offered;
  private final List<String> references;
  private final List<String> parts;
  private final boolean summed;
  private final List<String> notes = new ArrayList<>();
  private final List<Pair> direct = new ArrayList<>();
  private final List<Pair> complements = new ArrayList<>();

  /**
   * Matches the stems that were {@code made}.
   *
   * @param offered all that their model can make
   * @param summed whether the references are known to be all that the mixture holds
   * @param speakers the reference of each speaker that has one
   */
  StemMatcher(
      List<String> made,
      List<String> offered,
      List<String> references,
      boolean summed,
      Map<String, String> speakers) {
    this.made = made;
    this.offered = offered;
    this.references = references;
    this.parts = StemNames.parts(references);
    this.summed = summed;
    for (String stem : made) {
      Optional<String> left = leftOutBy(stem);
      if (left.isPresent()) {
        add(complements, stem, List.of(stem), allBut(left.get()));
      } else if (StemNames.canonicalName(stem).equals(StemNames.OTHER)) {
        matchOther(stem);
      } else {
        Optional<String> own =
            StemNames.isSpeaker(stem) ? Optional.ofNullable(speakers.get(stem)) : referenceOf(stem);
        add(direct, stem, List.of(stem), sum(own.stream().toList()));
      }
    }
    List<String> unmatched = new ArrayList<>(made);
    Stream.concat(direct.stream(), complements.stream())
        .forEach(pair -> unmatched.removeAll(pair.estimates()));
    if (!unmatched.isEmpty()) {
      notes.add("there is no reference for " + String.join(", ", unmatched));
    }
  }

  /** What a user should know of the matching, as clauses. */
  List<String> notes() {
    return notes;
  }

  List<Group> groups() {
    List<Group> groups = new ArrayList<>();
    List<Pair> others = direct;
    for (Pair pair : complements) {
      String left = leftOutBy(pair.stem()).orElseThrow();
      if (others.size() == 1 && StemNames.canonicalName(others.get(0).stem()).equals(left)) {
        groups.add(new Group(List.of(others.get(0), pair), Map.of()));
        others = List.of();
      } else {
        groups.add(new Group(List.of(pair), sum(referenceOf(left).stream().toList())));
      }
    }
    if (!others.isEmpty()) {
      Map<String, Integer> rest = sum(parts);
      for (Pair pair : others) {
        rest = less(rest, pair.reference());
      }
      boolean alone = rest.isEmpty() && others.size() == 1;
      groups.add(new Group(others, alone ? less(MIXTURE, others.get(0).reference()) : rest));
    }
    return groups;
  }

  /** Beside a single stem, {@code other} is all of the others too. */
  private Optional<String> leftOutBy(String stem) {
    if (offered.size() == 2 && StemNames.canonicalName(stem).equals(StemNames.OTHER)) {
      return offered.stream()
          .filter(name -> !name.equals(stem))
          .findAny()
          .map(StemNames::canonicalName);
    }
    return StemNames.allExcept(stem);
  }

  private Map<String, Integer> allBut(String left) {
    for (String reference : references) {
      if (StemNames.allExcept(reference).equals(Optional.of(left))) {
        return sum(List.of(reference));
      }
    }
    Map<String, Integer> leftOut = sum(referenceOf(left).stream().toList());
    boolean whole =
        (summed
                || Stream.of("drums", "bass", StemNames.OTHER)
                    .allMatch(stem -> referenceOf(stem).isPresent()))
            && parts.stream().allMatch(part -> StemNames.allExcept(part).isEmpty());
    boolean inOther = parts.size() == 2 && referenceOf(StemNames.OTHER).isPresent();
    boolean surelyAbsent =
        StemNames.isCore(left) && !inOther && parts.stream().allMatch(StemNames::isKnown);
    if (whole && (!leftOut.isEmpty() || surelyAbsent)) {
      return less(sum(parts), leftOut);
    }
    return leftOut.isEmpty() ? leftOut : less(MIXTURE, leftOut);
  }

  /**
   * On either side, {@code other} takes the instruments that the other side does not tell apart.
   */
  private void matchOther(String stem) {
    Optional<String> own = referenceOf(stem);
    // Beside a single reference, it is all of the others.
    List<String> joined =
        own.isPresent() ? unpaired(offered, references, references.size() == 2) : List.of();
    // A few instruments beside a mixture need not be all that it holds.
    boolean whole =
        own.isPresent()
            || summed
            || Stream.of("vocals", "drums", "bass").allMatch(core -> referenceOf(core).isPresent());
    List<String> within = whole ? unpaired(references, offered, false) : List.of();
    if (!made.containsAll(joined)) {
      notes.add("%s cannot be scored without %s".formatted(stem, String.join(" and ", joined)));
      return;
    }
    if (!joined.isEmpty()) {
      notes.add("the scores of %s include %s".formatted(stem, String.join(" and ", joined)));
    }
    add(
        direct,
        stem,
        Stream.concat(Stream.of(stem), joined.stream()).toList(),
        sum(Stream.concat(own.stream(), within.stream()).toList()));
  }

  private static List<String> unpaired(List<String> names, List<String> others, boolean coreToo) {
    Set<String> paired = others.stream().map(StemNames::canonicalName).collect(Collectors.toSet());
    return names.stream()
        .filter(
            name ->
                !paired.contains(StemNames.canonicalName(name))
                    && (coreToo || !StemNames.isCore(name)))
        .filter(name -> StemNames.allExcept(name).isEmpty() && !StemNames.isSpeaker(name))
        .toList();
  }

  private Optional<String> referenceOf(String stem) {
    String meaning = StemNames.canonicalName(stem);
    return references.stream()
        .filter(name -> StemNames.canonicalName(name).equals(meaning))
        .findFirst();
  }

  private static void add(
      List<Pair> pairs, String stem, List<String> estimates, Map<String, Integer> reference) {
    if (!reference.isEmpty()) {
      pairs.add(new Pair(stem, estimates, reference));
    }
  }

  private static Map<String, Integer> sum(List<String> names) {
    return names.stream().collect(Collectors.toMap(name -> name, name -> 1));
  }

  private static Map<String, Integer> less(Map<String, Integer> from, Map<String, Integer> taken) {
    Map<String, Integer> terms = new TreeMap<>(from);
    taken.forEach((name, weight) -> terms.merge(name, -weight, Integer::sum));
    terms.values().removeIf(weight -> weight == 0);
    return terms;
  }
}
