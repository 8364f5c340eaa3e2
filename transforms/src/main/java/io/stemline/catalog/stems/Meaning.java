package io.stemline.catalog.stems;

import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.Vocabulary.Role;
import io.stemline.catalog.stems.Vocabulary.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The stems that one name may mean: none if the name is unknown, and several if it is ambiguous.
 */
record Meaning(List<String> stems) {
  private static final String VOCALS = "vocals";
  private static final String ACCOMPANIMENT = "accompaniment";

  /**
   * Weighs a name's terms by their roles.
   *
   * @param present the stems that the track's other files certainly have
   */
  static Meaning of(FileName name, Set<String> present) {
    if (name.text().matches("(spk|speaker|source) \\d{1,2}")) {
      return new Meaning(List.of(name.text().replace(" ", "")));
    }
    List<Term> terms = Vocabulary.termsOf(name.words());
    for (int i = 0; i + 1 < terms.size(); i++) {
      // "No 2" is a number.
      if (terms.get(i).role() == Role.NEGATION && !terms.get(i + 1).text().matches("\\d+")) {
        return negated(terms.subList(0, i), terms.subList(i + 1, terms.size()), present);
      }
    }
    return weigh(terms, present);
  }

  boolean isCertain() {
    return stems.size() == 1;
  }

  /**
   * The meaning of a name that had the song's title. A mix is usually named after its song, so
   * "Title Joe Mix" is the mixture where "Joe Mix" might be one singer.
   *
   * @param rare whether most of the track's files do not have the title
   */
  Meaning afterTitle(FileName rest, boolean rare) {
    List<String> maybeMixture = List.of(StemNames.MIXTURE, StemNames.OTHER);
    if (stems.isEmpty() && Vocabulary.isNeutral(rest.words())) {
      return new Meaning(maybeMixture);
    }
    boolean isMix =
        rare
            && stems.equals(maybeMixture)
            && stemsOf(Vocabulary.termsOf(rest.words()), Role.ACCOMPANYING).isEmpty();
    return isMix ? new Meaning(List.of(StemNames.MIXTURE)) : this;
  }

  private static Meaning weigh(List<Term> terms, Set<String> present) {
    List<String> definite = stemsOf(terms, Role.DEFINITE);
    List<String> generic = stemsOf(terms, Role.GENERIC);
    if (!definite.isEmpty()) {
      // A "Synth Bass" is a bass, but a "Synth Choir" may not be sung.
      return definite.contains(VOCALS) ? anyOf(definite, generic) : new Meaning(definite);
    }
    if (!generic.isEmpty()) {
      return new Meaning(generic);
    }
    List<String> weak = stemsOf(terms, Role.WEAK);
    List<String> accompanying = stemsOf(terms, Role.ACCOMPANYING);
    List<String> doubts = stemsOf(terms, Role.AMBIGUOUS);
    List<String> likely = weak.isEmpty() ? accompanying : weak;
    if (likely.size() > 1 && likely.contains(StemNames.MIXTURE)) {
      // "Tom Mix" and "Instrumental Mix" are submixes.
      likely = likely.stream().filter(stem -> !stem.equals(StemNames.MIXTURE)).toList();
    }
    if (likely.size() != 1) {
      return anyOf(likely, doubts);
    }
    String stem = likely.get(0);
    boolean isMixture = stem.equals(StemNames.MIXTURE);
    boolean contradicted =
        terms.stream()
            .anyMatch(
                term ->
                    term.role() == Role.UNKNOWN
                        || (term.role() == Role.AMBIGUOUS && !term.stems().contains(stem))
                        || (term.role() == Role.ACCOMPANYING && isMixture));
    if (!contradicted && (!weak.isEmpty() || present.contains(stem))) {
      return new Meaning(likely);
    }
    List<String> fallback = List.of(stem.equals(StemNames.OTHER) ? VOCALS : StemNames.OTHER);
    return anyOf(likely, doubts.isEmpty() ? fallback : doubts);
  }

  /** "Vox No FX" is the vocals, and "Mix No Vox" is the accompaniment. */
  private static Meaning negated(List<Term> before, List<Term> after, Set<String> present) {
    Meaning subject = weigh(before, present);
    List<Term> removed = after.stream().filter(term -> term.role() != Role.NEUTRAL).toList();
    List<String> removedStems = stemsOf(removed, Role.DEFINITE);
    boolean fromMixture =
        !subject.isCertain()
            || subject.stems.contains(StemNames.MIXTURE)
            || subject.stems.contains(ACCOMPANIMENT);
    if (!fromMixture || removedStems.isEmpty()) {
      return subject;
    }
    // Without the kick or the lead vocals, a mix still has a part of that stem.
    List<Term> named = new ArrayList<>(removed);
    named.removeIf(term -> term.stems().equals(List.of(StemNames.MIXTURE)));
    String stem = removedStems.get(0);
    String complement = stem.equals(VOCALS) ? ACCOMPANIMENT : "no_" + stem;
    boolean wholeStem =
        named.size() == 1 && StemNames.canonicalName(named.get(0).text()).equals(stem);
    boolean plainSubject =
        subject.stems.isEmpty()
            ? before.stream().noneMatch(term -> term.role() == Role.UNKNOWN)
            : subject.stems.equals(List.of(StemNames.MIXTURE))
                || subject.stems.equals(List.of(complement));
    return new Meaning(
        wholeStem && plainSubject
            ? List.of(complement)
            : List.of(StemLabel.IGNORE, complement, stem));
  }

  private static List<String> stemsOf(List<Term> terms, Role role) {
    return terms.stream()
        .filter(term -> term.role() == role)
        .flatMap(term -> term.stems().stream())
        .distinct()
        .toList();
  }

  private static Meaning anyOf(List<String> first, List<String> second) {
    return new Meaning(Stream.concat(first.stream(), second.stream()).distinct().toList());
  }
}
