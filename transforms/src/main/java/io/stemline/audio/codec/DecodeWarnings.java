package io.stemline.audio.codec;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Collects what was changed or lost while decoding one file. The number of warnings is bounded. */
final class DecodeWarnings {
  private static final int MAX_MESSAGES = 12;

  private final Set<String> messages = new LinkedHashSet<>();
  private long nonFiniteSamples;
  private long gaps;
  private double gapsS;
  private double firstGapAtS;
  private boolean retimed;

  void add(String format, Object... values) {
    if (messages.size() < MAX_MESSAGES) {
      messages.add(String.format(Locale.ROOT, format, values));
    } else {
      messages.add("further errors or format changes are not listed");
    }
  }

  void addNonFiniteSample() {
    nonFiniteSamples++;
  }

  void addGap(double atS, double lengthS) {
    if (gaps++ == 0) {
      firstGapAtS = atS;
    }
    gapsS += lengthS;
  }

  /** Records that a short gap was filled, or that a gapless tag removed samples. */
  void markRetimed() {
    retimed = true;
  }

  boolean retimed() {
    return retimed;
  }

  List<String> list() {
    List<String> all = new ArrayList<>(messages);
    if (gaps > 0) {
      all.add(
          String.format(
              Locale.ROOT,
              "%.3f s of damaged or missing audio became silence, in %s at %.3f s",
              gapsS,
              gaps == 1 ? "one place" : gaps + " places, the first",
              firstGapAtS));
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
