package io.stemline.core.error;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class OutageDetectorTest {
  @Test
  void onlyTwentyFiveInARowStopTheJobWhichMayThenBeRestarted() {
    Failure unavailable = new Failure(ErrorCode.STORAGE_UNAVAILABLE, "it is stale");
    OutageDetector outage = new OutageDetector();
    for (int i = 0; i < 49; i++) {
      outage.recordInput(
          "a.wav", i == 24 ? new Failure(ErrorCode.INPUT_NOT_FOUND, "gone") : unavailable);
    }

    assertThatThrownBy(() -> outage.recordInput("z.wav", unavailable))
        .isInstanceOfSatisfying(
            JobException.class, fault -> assertThat(fault.isTransient()).isTrue())
        .hasMessageContainingAll("25 inputs in a row", "z.wav");
  }
}
