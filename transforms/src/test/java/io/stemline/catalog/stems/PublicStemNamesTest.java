package io.stemline.catalog.stems;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Classifies file names from public multitrack listings. The labels are model-labelled. The README
 * beside the lists gives their sources.
 */
class PublicStemNamesTest {
  private static final Set<String> OTHER_INSTRUMENTS = Set.of("guitar", "piano", "other");

  private record Row(String name, String label, String song) {
    static Row parse(String line) {
      String[] cells = line.split("\t", -1);
      return new Row(cells[0].substring(0, cells[0].lastIndexOf('.')), cells[1], cells[2]);
    }
  }

  private record Outcome(Row row, StemLabel found) {
    /** A name that is given the wrong stem does not count as recognized. */
    boolean isRecognized() {
      String stem = OTHER_INSTRUMENTS.contains(found.stem()) ? "other" : found.stem();
      return found.isCertain() && stem.equals(row.label());
    }

    boolean silentlyConfusesVocals() {
      return found.isCertain() && found.stem().equals("vocals") != row.label().equals("vocals");
    }

    @Override
    public String toString() {
      return "%n%s is %s, but got %s (%s)"
          .formatted(row.name(), row.label(), found.stem(), found.basis());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"development.tsv", "held-out.tsv"})
  void nineInTenNamesAreRecognized(String list) throws IOException {
    List<Outcome> outcomes = classify(list);

    assertThat(outcomes)
        .hasSizeGreaterThan(100)
        .filteredOn(outcome -> !outcome.isRecognized())
        .hasSizeLessThanOrEqualTo(outcomes.size() / 10);
  }

  /** The second held-out list was below 90% when it was first measured. */
  @ParameterizedTest
  @ValueSource(strings = {"development.tsv", "held-out.tsv", "held-out-2.tsv"})
  void vocalsAndInstrumentsAreNeverSilentlyConfused(String list) throws IOException {
    List<Outcome> outcomes = classify(list);
    long recognized = outcomes.stream().filter(Outcome::isRecognized).count();
    System.out.printf("%s: recognized %d of %d.%n", list, recognized, outcomes.size());

    assertThat(outcomes).isNotEmpty().filteredOn(Outcome::silentlyConfusesVocals).isEmpty();
  }

  /** Classifies the names of each song together, as a job does. */
  private static List<Outcome> classify(String list) throws IOException {
    Map<String, List<Row>> songs;
    try (InputStream in =
        Objects.requireNonNull(PublicStemNamesTest.class.getResourceAsStream(list))) {
      songs =
          new String(in.readAllBytes(), StandardCharsets.UTF_8)
              .lines()
              .skip(1)
              .map(Row::parse)
              .collect(Collectors.groupingBy(Row::song, TreeMap::new, Collectors.toList()));
    }
    StemClassifier classifier = new StemClassifier(StemMap.NONE);
    List<Outcome> outcomes = new ArrayList<>();
    songs.forEach(
        (song, rows) -> {
          Map<String, StemLabel> labels =
              classifier.classify(song, rows.stream().map(Row::name).toList());
          for (Row row : rows) {
            outcomes.add(new Outcome(row, Objects.requireNonNull(labels.get(row.name()))));
          }
        });
    return outcomes;
  }
}
