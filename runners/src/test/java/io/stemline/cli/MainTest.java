package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import org.junit.jupiter.api.Test;

class MainTest {
  @Test
  void aJobManagerGetsTheMessageAndTheCause() {
    assertThatThrownBy(() -> Main.runInJobManager("models", "show", "no-such-model"))
        .isInstanceOf(JobException.class)
        .hasMessageContaining("no-such-model")
        .hasCauseInstanceOf(UsageException.class);
  }
}
