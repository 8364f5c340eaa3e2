package io.stemline.catalog.stems;

import io.stemline.catalog.stems.StemLabel.Side;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A file's name as lower-case words.
 *
 * @param words the words without the track number
 */
record FileName(List<String> words) {
  private static final Pattern ACCENTS = Pattern.compile("[\\u0300-\\u036F]");
  private static final Pattern BOUNDARY =
      Pattern.compile(
          String.join(
              "|",
              "[^\\p{L}\\p{M}\\p{N}]+",
              "(?<=\\p{Ll})(?=\\p{Lu})",
              // "BGVox" is "BG Vox", but "BVs" is one word.
              "(?<=\\p{Lu})(?=\\p{Lu}\\p{Ll})(?!\\p{Lu}s(?!\\p{Ll}))",
              "(?<=\\p{L})(?=\\p{N})",
              "(?<=\\p{N})(?=\\p{L})"));
  private static final Pattern TRACK_NUMBER = Pattern.compile("^(?!808|909)\\d+(?=.*\\p{L})");
  private static final Map<String, Side> SIDES =
      Map.of("l", Side.LEFT, "left", Side.LEFT, "r", Side.RIGHT, "right", Side.RIGHT);

  static FileName of(String name) {
    return new FileName(wordsOf(TRACK_NUMBER.matcher(name.strip()).replaceFirst("")));
  }

  static List<String> wordsOf(String text) {
    String plain = ACCENTS.matcher(Normalizer.normalize(text, Normalizer.Form.NFKD)).replaceAll("");
    return Arrays.stream(BOUNDARY.split(plain))
        .filter(word -> !word.isEmpty())
        .map(word -> word.toLowerCase(Locale.ROOT))
        .toList();
  }

  /** The name without the words from {@code start} up to {@code end}. */
  FileName without(int start, int end) {
    List<String> rest = new ArrayList<>(words);
    rest.subList(start, end).clear();
    return new FileName(rest);
  }

  FileName withCompoundsSplit() {
    return new FileName(
        words.stream().flatMap(word -> Vocabulary.splitCompound(word).stream()).toList());
  }

  /** The last side in the name, because a workstation appends it, as in "Gtr Left.R". */
  @Nullable Side side() {
    int index = sideIndex();
    return index < 0 ? null : SIDES.get(words.get(index));
  }

  FileName withoutSide() {
    int index = sideIndex();
    return index < 0 ? this : without(index, index + 1);
  }

  String text() {
    return String.join(" ", words);
  }

  private int sideIndex() {
    for (int i = words.size() - 1; i >= 0; i--) {
      String next = i + 1 < words.size() ? words.get(i + 1) : "";
      // "Left hand" is a piano part, and "L R" is a stereo file.
      if (SIDES.containsKey(words.get(i)) && !next.equals("hand")) {
        return i > 0 && words.get(i - 1).equals("l") && words.get(i).equals("r") ? -1 : i;
      }
    }
    return -1;
  }
}
