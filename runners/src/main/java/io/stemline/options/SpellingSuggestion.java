package io.stemline.options;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.function.Function;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Finds what a mistyped word was meant to be. */
final class SpellingSuggestion {
  private SpellingSuggestion() {}

  /** A sentence, after a space, that names the nearest of {@code known}; empty if none is near. */
  static String hint(String word, Collection<String> known) {
    Function<String, Integer> distance =
        candidate ->
            bare(word).length() > 2 && bare(candidate).startsWith(bare(word))
                ? 1
                : LevenshteinDistance.getDefaultInstance().apply(bare(word), bare(candidate));
    return known.stream()
        .min(Comparator.comparing(distance))
        .filter(best -> distance.apply(best) <= Math.max(1, bare(word).length() / 2))
        .map(best -> " Did you mean " + best + "?")
        .orElse("");
  }

  private static String bare(String word) {
    return word.toLowerCase(Locale.ROOT).replaceAll("[-_]", "");
  }
}
