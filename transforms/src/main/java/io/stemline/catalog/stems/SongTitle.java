package io.stemline.catalog.stems;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Removes the song's title from file names, so that "Bass Anthem - Vox" is not read as a bass. */
final class SongTitle {
  private SongTitle() {}

  /** Returns the names in the same order, without the title. */
  static List<FileName> removeFrom(List<FileName> names, String folder) {
    List<String> title = FileName.wordsOf(folder);
    List<String> prefix = sharedPrefix(names);
    return names.stream()
        .map(
            name ->
                !prefix.isEmpty() && startsWith(name, prefix)
                    ? name.without(0, prefix.size())
                    : withoutTitle(name, title))
        .toList();
  }

  /**
   * The longest prefix of most names that is a title. "Bass" in "Bass DI" and "Bass Synth" is not
   * one: a title has a word from outside the vocabulary and precedes two different stems, or else
   * precedes three stems in every name.
   */
  private static List<String> sharedPrefix(List<FileName> names) {
    Map<List<String>, Integer> counts = new HashMap<>();
    for (FileName name : names) {
      for (int end = 1; end <= name.words().size(); end++) {
        counts.merge(name.words().subList(0, end), 1, Integer::sum);
      }
    }
    List<String> best = List.of();
    long bestScore = 0;
    for (Map.Entry<List<String>, Integer> entry : counts.entrySet()) {
      List<String> prefix = entry.getKey();
      boolean unknown = 2 * entry.getValue() > names.size() && Vocabulary.unknownWords(prefix) > 0;
      if (!unknown && entry.getValue() < names.size()) {
        continue;
      }
      long stems =
          names.stream()
              .filter(name -> startsWith(name, prefix))
              .map(name -> Meaning.of(name.without(0, prefix.size()), Set.of()))
              .filter(Meaning::isCertain)
              .distinct()
              .count();
      // A longer prefix must not drop files: in "Song Bass Gtr", "Bass" is not part of the title.
      long score = ((long) entry.getValue() << 16) + prefix.size();
      if (stems >= (unknown ? 2 : 3) && score > bestScore) {
        best = prefix;
        bestScore = score;
      }
    }
    return best;
  }

  /** Removes the longest run of the folder's words that cannot be a stem's name. */
  private static FileName withoutTitle(FileName name, List<String> title) {
    List<String> words = name.words();
    for (int length = Math.min(words.size(), title.size()); length > 0; length--) {
      for (int start = 0; start + length <= words.size(); start++) {
        List<String> run = words.subList(start, start + length);
        FileName rest = name.without(start, start + length);
        // "Box" is not the title in "Talk Box", even if the song is "Man in the Box".
        if (Collections.indexOfSubList(title, run) >= 0
            && Vocabulary.unknownWords(rest.words()) < Vocabulary.unknownWords(words)) {
          return rest;
        }
      }
    }
    return name;
  }

  private static boolean startsWith(FileName name, List<String> prefix) {
    return name.words().size() >= prefix.size()
        && name.words().subList(0, prefix.size()).equals(prefix);
  }
}
