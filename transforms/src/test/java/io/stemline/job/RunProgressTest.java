package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.job.progress.RunProgress;
import org.junit.jupiter.api.Test;

class RunProgressTest {
  @Test
  void countsAreKeptOnlyWhileTheRunIsWatched() {
    try (RunProgress progress = RunProgress.watch("watched")) {
      RunProgress.of("watched").plan(1);
      assertThat(progress.counts().planned()).isEqualTo(1);
    }
    RunProgress.of("watched").plan(1);
    assertThat(RunProgress.of("watched").counts().planned()).isZero();
  }
}
