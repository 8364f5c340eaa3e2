package io.stemline.catalog.listing;

import io.stemline.catalog.names.FileNames;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Set;

/**
 * A pattern for paths below a root. The JDK's matcher is not used, because it needs a local path,
 * and cannot tell whether a folder is worth entering.
 *
 * @param choices the patterns after brace expansion, each split into path segments
 */
public record Glob(List<List<NamePattern>> choices) implements Serializable {
  public static final Glob ALL_MEDIA = parse("**");

  private static final int MAX_CHOICES = 1000;

  public static boolean isPattern(String text) {
    return text.chars().anyMatch(c -> "*?[{".indexOf(c) >= 0);
  }

  /** Throws {@link IllegalArgumentException} with a clause that says what is wrong. */
  public static Glob parse(String text) {
    List<String> expanded = new ArrayList<>();
    expand(text, expanded);
    return new Glob(expanded.stream().map(Glob::names).toList());
  }

  /** Whether the last segment explicitly names one of these extensions, which are in lower case. */
  public boolean mayMatch(Set<String> extensions) {
    return choices.stream()
        .anyMatch(names -> extensions.stream().anyMatch(last(names)::namesExtension));
  }

  boolean matchesSubfolders() {
    return choices.stream().anyMatch(names -> names.size() > 1);
  }

  boolean selectsFile(String file) {
    return choices.stream()
        .anyMatch(
            names ->
                (last(names).namesExtension() || FileNames.isMedia(file))
                    && reached(names, file).get(names.size()));
  }

  /** Whether the path matches, whatever its extension. */
  boolean matches(String path) {
    return choices.stream().anyMatch(names -> reached(names, path).get(names.size()));
  }

  /** Whether a segment is this very name, without wildcards. */
  boolean spellsOut(String name) {
    return choices.stream().flatMap(List::stream).anyMatch(segment -> segment.isExactly(name));
  }

  boolean mayMatchInside(String folder) {
    return choices.stream()
        .anyMatch(names -> reached(names, folder).previousSetBit(names.size() - 1) >= 0);
  }

  /** Bit i is set if the path can match the first i segments of the pattern. */
  private static BitSet reached(List<NamePattern> names, String path) {
    BitSet used = new BitSet();
    used.set(0);
    skipEmptyDepths(names, used);
    for (String name : path.split("/", -1)) {
      BitSet next = new BitSet();
      for (int i = used.nextSetBit(0); i >= 0 && i < names.size(); i = used.nextSetBit(i + 1)) {
        if (names.get(i).isAnyDepth()) {
          next.set(i);
        } else if (names.get(i).matches(name)) {
          next.set(i + 1);
        }
      }
      used = next;
      skipEmptyDepths(names, used);
    }
    return used;
  }

  private static void skipEmptyDepths(List<NamePattern> names, BitSet used) {
    for (int i = 0; i < names.size(); i++) {
      if (used.get(i) && names.get(i).isAnyDepth()) {
        used.set(i + 1);
      }
    }
  }

  private static List<NamePattern> names(String choice) {
    List<NamePattern> names = new ArrayList<>();
    for (String name : choice.split("/", -1)) {
      if (name.startsWith("**")) {
        names.add(new NamePattern("**"));
        if (!name.equals("**")) {
          // "**.mp3" is short for "**", then "*.mp3".
          names.add(new NamePattern(name.substring(1)));
        }
      } else if (!name.isEmpty()) {
        names.add(new NamePattern(name));
      }
    }
    if (!names.isEmpty() && last(names).isAnyDepth()) {
      names.add(new NamePattern("*"));
    }
    // A folder that matches is walked, as it would be had the shell expanded the pattern.
    if (names.isEmpty() || !last(names).namesExtension()) {
      names.add(new NamePattern("**"));
    }
    return List.copyOf(names);
  }

  /**
   * Recursively expands the first closed pair of braces that contains a comma. Other braces are
   * literal characters.
   */
  private static void expand(String text, List<String> choices) {
    Deque<List<Integer>> open = new ArrayDeque<>();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '{') {
        open.push(new ArrayList<>(List.of(i)));
      } else if (c == ',' && !open.isEmpty()) {
        open.element().add(i);
      } else if (c == '}' && !open.isEmpty()) {
        List<Integer> marks = open.pop();
        marks.add(i);
        if (marks.size() > 2) {
          for (int m = 1; m < marks.size(); m++) {
            String choice = text.substring(marks.get(m - 1) + 1, marks.get(m));
            expand(text.substring(0, marks.get(0)) + choice + text.substring(i + 1), choices);
          }
          return;
        }
      }
    }
    if (choices.size() == MAX_CHOICES) {
      throw new IllegalArgumentException(
          "its braces make more than " + MAX_CHOICES + " patterns; list the files in a manifest");
    }
    choices.add(text);
  }

  private static NamePattern last(List<NamePattern> names) {
    return names.get(names.size() - 1);
  }
}
