package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RunTest {
  @ParameterizedTest
  @CsvSource({
    "SEPARATE, false, , false",
    "EVALUATE, false, , false",
    "SEPARATE, true, , true",
    "EVALUATE, false, earlier, true",
    "DATASET, false, , true",
    "LIBRARY, false, , true"
  })
  void aCrashIsPardonedOnRequestOrWhereNoneCanBeMade(
      Run.Command command, boolean force, String retried, boolean pardoned) {
    Run run = new Run("run", command, null, null, new RunPolicy(force, retried, 1, null));

    assertThat(run.resetsCrashCounts()).isEqualTo(pardoned);
  }
}
