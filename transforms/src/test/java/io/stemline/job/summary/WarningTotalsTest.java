package io.stemline.job.summary;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.serialization.Json;
import io.stemline.job.summary.RunFile.WarningGroup;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class WarningTotalsTest {
  /** Each pair of lines is one kind. */
  private static final List<String> PAIRS =
      """
      6 channels (5.1(side)) were mixed down to stereo
      8 channels (7.1) were mixed down to stereo
      the audio ends abruptly at 1.500 s: the file may be cut short
      the audio ends abruptly at 201.000 s: the file may be cut short
      0.021 s of damaged or missing audio became silence, in one place at 3.000 s
      2.000 s of damaged or missing audio became silence, in 94 places, the first at 0.100 s
      1 sample was NaN or infinite, and replaced by zero
      7 samples were NaN or infinite, and replaced by zero
      on line 2 of a.csv, the text is not valid UTF-8
      on row 31 of My list, part 2.tsv, the text is not valid UTF-8
      /a/My Song/bass.wav was skipped, because /a/My Song/Bass.flac is already the track's bass
      s3a://b/v.wav was skipped, because s3a://b/v.mp3 is already the track's vocals
      the reference /a/My Song/bass.wav was left out, as it is empty
      the reference s3a://b/Other (live)/v.flac was left out, as it is empty
      there is no reference for bass
      there is no reference for drums, other
      the new column "from" has the values 1, 2 and 3
      the new column "12"-mix (c" has the values 4
      """
          .lines()
          .toList();

  @Test
  void warningsThatDifferOnlyInTheirValuesAreOneKind() {
    WarningTotals totals = new WarningTotals();
    PAIRS.forEach(warning -> totals.count("t", List.of(warning)));
    assertThat(totals.mostFrequentFirst())
        .hasSize(PAIRS.size() / 2)
        .allSatisfy(group -> assertThat(group.count()).isEqualTo(2));
  }

  @Test
  void aRowCountsOnceForEachKindAndTheFirstTrackIsTheExample() {
    WarningTotals totals = new WarningTotals();
    totals.count("b", List.of("a gap of 9 s", "a gap of 8 s", "a clip"));
    totals.count("a", List.of("a gap of 7 s"));
    assertThat(totals.mostFrequentFirst())
        .containsExactly(
            new WarningGroup("a gap of N s", 2, "a", "a gap of 7 s"),
            new WarningGroup("a clip", 1, "b", "a clip"));
  }

  @Test
  void tooManyKindsStayBoundedAndExactInAnyOrder() throws IOException {
    List<String> warnings = new ArrayList<>(Collections.nCopies(50, "a clip"));
    for (int i = 0; i < 300; i++) {
      warnings.add("an unquoted name" + i);
    }
    warnings.add("x/".repeat(50_000));
    List<WarningGroup> groups = summedInParts(warnings, 1);
    assertThat(groups).hasSize(WarningTotals.MAX_KINDS).isEqualTo(summedInParts(warnings, 2));
    assertThat(groups).contains(new WarningGroup("a clip", 50, "t", "a clip"));
    assertThat(groups.get(0).kind()).isEqualTo(WarningTotals.OTHER);
    assertThat(groups.stream().mapToLong(WarningGroup::count).sum()).isEqualTo(warnings.size());
    assertThat(Json.line(groups)).hasSizeLessThan(20_000);
  }

  /** The parts travel as JSON, as they do between workers. */
  private static List<WarningGroup> summedInParts(List<String> warnings, int seed)
      throws IOException {
    Collections.shuffle(warnings, new Random(seed));
    RunTotals sum = new RunTotals();
    for (List<String> part :
        List.of(warnings.subList(0, 200), warnings.subList(200, warnings.size()))) {
      RunTotals totals = new RunTotals();
      part.forEach(warning -> totals.warnings.count("t", List.of(warning)));
      sum.add(Json.MAPPER.readValue(Json.line(totals), RunTotals.class));
    }
    return sum.warnings.mostFrequentFirst();
  }
}
