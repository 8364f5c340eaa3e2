package io.stemline.audio.codec;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** What was changed or lost in decoding one file. The list stays short, whatever the file. */
final class DecodeWarnings {
  private static final int MAX_NOTES = 12;

  private final Set<String> notes = new LinkedHashSet<>();
  private long nonFiniteSamples;
  private long holes;
  private double holesS;
  private double firstHoleAtS;

  void note(String format, Object... values) {
    if (notes.size() < MAX_NOTES) {
      notes.add(String.format(Locale.ROOT, format, values));
    } else {
      notes.add("more faults or changes of format follow, which are not listed");
    }
  }

  void nonFinite(int samples) {
    nonFiniteSamples += samples;
  }

  void hole(double atS, double lengthS) {
    if (holes++ == 0) {
      firstHoleAtS = atS;
    }
    holesS += lengthS;
  }

  List<String> list() {
    List<String> all = new ArrayList<>(notes);
    if (holes > 0) {
      all.add(
          String.format(
              Locale.ROOT,
              "%.3f s of damaged or missing audio became silence, in %s at %.3f s",
              holesS,
              holes == 1 ? "one place" : holes + " places, the first",
              firstHoleAtS));
    }
    if (nonFiniteSamples > 0) {
      all.add(
          nonFiniteSamples
              + (nonFiniteSamples == 1 ? " sample was" : " samples were")
              + " NaN or infinite, and replaced by zero");
    }
    return List.copyOf(all);
  }
}
