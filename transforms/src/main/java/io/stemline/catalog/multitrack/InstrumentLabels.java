package io.stemline.catalog.multitrack;

import io.stemline.catalog.names.StemMapping.Basis;
import io.stemline.catalog.names.StemMapping.Source;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemClassifier;
import io.stemline.catalog.stems.StemLabel;
import io.stemline.catalog.stems.StemMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Finds the stem of a file from the instruments that a dataset's metadata lists for it. */
final class InstrumentLabels {
  /** The attribute of a source that holds the dataset's own label. */
  static final String INSTRUMENT = "instrument";

  private InstrumentLabels() {}

  /**
   * Instruments of different stems are {@code other} together, unless one of them is vocals, drums
   * or bass. Then the file is ambiguous.
   */
  static Source sourceOf(String name, List<String> instruments) {
    Set<String> stems = new TreeSet<>();
    for (String instrument : instruments) {
      Optional<String> stem = stemOf(instrument);
      if (stem.isEmpty()) {
        return new Source(name, Basis.UNKNOWN);
      }
      stems.add(stem.get());
    }
    if (stems.size() == 1) {
      return new Source(stems.iterator().next(), Basis.METADATA);
    }
    return stems.isEmpty() || stems.stream().anyMatch(StemNames::isCore)
        ? new Source(name, Basis.AMBIGUOUS)
        : new Source(StemNames.OTHER, Basis.METADATA);
  }

  private static Optional<String> stemOf(String instrument) {
    return new StemClassifier(StemMap.NONE)
        .classify("", List.of(instrument)).values().stream()
            .filter(StemLabel::isCertain)
            .map(StemLabel::stem)
            .findFirst();
  }
}
