package io.stemline.options;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.function.Function;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Suggests the intended spelling of a mistyped command or option. */
final class SpellingSuggestion {
  private SpellingSuggestion() {}

  /** Returns " Did you mean X?" for the closest known name, or an empty string if none is close. */
  static String hint(String word, Collection<String> known) {
    Function<String, Integer> distance =
        candidate ->
            normalize(word).length() > 2 && normalize(candidate).startsWith(normalize(word))
                ? 1
                : LevenshteinDistance.getDefaultInstance()
                    .apply(normalize(word), normalize(candidate));
    return known.stream()
        .min(Comparator.comparing(distance))
        .filter(best -> distance.apply(best) <= Math.max(1, normalize(word).length() / 2))
        .map(best -> " Did you mean " + best + "?")
        .orElse("");
  }

  private static String normalize(String word) {
    return word.toLowerCase(Locale.ROOT).replaceAll("[-_]", "");
  }
}
