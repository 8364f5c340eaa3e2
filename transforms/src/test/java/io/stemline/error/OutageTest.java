package io.stemline.error;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class OutageTest {
  @Test
  void onlyTwentyFiveInARowStopTheJobWhichMayThenBeRestarted() {
    Failure unavailable = new Failure(ErrorCode.STORAGE_UNAVAILABLE, "it is stale");
    Outage outage = new Outage();
    for (int i = 0; i < 49; i++) {
      outage.noteInput(
          "a.wav", i == 24 ? new Failure(ErrorCode.INPUT_NOT_FOUND, "gone") : unavailable);
    }

    assertThatThrownBy(() -> outage.noteInput("z.wav", unavailable))
        .isInstanceOfSatisfying(JobException.class, fault -> assertThat(fault.mayPass()).isTrue())
        .hasMessageContainingAll("25 inputs in a row", "z.wav");
  }
}
