package io.stemline.catalog.stems;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The terms that studios use in file names. {@code vocabulary.txt} lists them and their roles. */
final class Vocabulary {
  private static final int MAX_PHRASE_WORDS = 4;
  private static final int MAX_COMPOUND_LETTERS = 32;
  private static final Map<String, Term> TERMS = load();

  /** The sections of the data file, and a role for every word that is not in the file. */
  enum Role {
    DEFINITE,
    GENERIC,
    WEAK,
    ACCOMPANYING,
    AMBIGUOUS,
    NEGATION,
    NEUTRAL,
    UNKNOWN
  }

  /** A word or phrase, written without spaces, and the stems that it may mean. */
  record Term(String text, Role role, List<String> stems) {}

  private Vocabulary() {}

  /** Reads lower-case words as terms. The longest phrase wins. */
  static List<Term> termsOf(List<String> words) {
    List<String> parts = words.stream().flatMap(word -> splitCompound(word).stream()).toList();
    List<Term> terms = new ArrayList<>();
    int start = 0;
    while (start < parts.size()) {
      int end = Math.min(parts.size(), start + MAX_PHRASE_WORDS);
      Term term = find(String.join("", parts.subList(start, end)));
      while (term == null && end > start + 1) {
        end--;
        term = find(String.join("", parts.subList(start, end)));
      }
      String word = parts.get(start);
      boolean counter = word.matches("\\d+|[a-z]");
      terms.add(
          term != null ? term : new Term(word, counter ? Role.NEUTRAL : Role.UNKNOWN, List.of()));
      start = end;
    }
    return terms;
  }

  static long unknownWords(List<String> words) {
    return termsOf(words).stream().filter(term -> term.role() == Role.UNKNOWN).count();
  }

  static boolean isNeutral(List<String> words) {
    return termsOf(words).stream().allMatch(term -> term.role() == Role.NEUTRAL);
  }

  /** Splits a word such as "leadvox" or "ohl", but only if all of its parts are known. */
  static List<String> splitCompound(String word) {
    List<String> parts = word.length() > MAX_COMPOUND_LETTERS ? null : split(word, 3);
    return parts == null ? List.of(word) : parts;
  }

  private static @Nullable List<String> split(String word, int maxParts) {
    if (find(word) != null) {
      return List.of(word);
    }
    for (int end = word.length() - 1; end >= 2 && maxParts > 1; end--) {
      String head = word.substring(0, end);
      String tail = word.substring(end);
      if (find(head) == null) {
        continue;
      }
      List<String> rest = tail.matches("[lr]") ? List.of(tail) : split(tail, maxParts - 1);
      // Two short parts are more often an ordinary word, such as "redi" or "inhi".
      if (rest != null && (end > 2 || tail.length() != 2)) {
        List<String> parts = new ArrayList<>(List.of(head));
        parts.addAll(rest);
        return parts;
      }
    }
    return null;
  }

  private static @Nullable Term find(String text) {
    Term term = TERMS.get(text);
    return term == null && text.endsWith("s")
        ? TERMS.get(text.substring(0, text.length() - 1))
        : term;
  }

  private static Map<String, Term> load() {
    String text;
    try (InputStream in = Vocabulary.class.getResourceAsStream("vocabulary.txt")) {
      text = new String(Objects.requireNonNull(in).readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Map<String, Term> terms = new HashMap<>();
    Role role = Role.NEUTRAL;
    for (String line : text.lines().filter(l -> !l.isBlank() && !l.startsWith("#")).toList()) {
      if (line.startsWith("[")) {
        role = Role.valueOf(line.substring(1, line.length() - 1).toUpperCase(Locale.ROOT));
        continue;
      }
      String[] sides = line.split(" = ", 2);
      List<String> stems = sides.length == 1 ? List.of() : List.of(sides[1].split(" or ", -1));
      for (String phrase : sides[0].split(", ", -1)) {
        String key = String.join("", FileName.wordsOf(phrase));
        Term earlier = terms.put(key, new Term(key, role, stems));
        if (earlier != null) {
          throw new IllegalStateException("vocabulary.txt lists \"" + phrase + "\" twice.");
        }
      }
    }
    return Map.copyOf(terms);
  }
}
