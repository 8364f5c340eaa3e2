package io.stemline.job.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.JobException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A JobManager that replaces a lost one runs the submitter again, then recovers the first job. */
class JobRecordTest {
  private final Storage storage = new LocalStorage();
  private OutputLayout output;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    output = new OutputLayout(Location.of(folder));
  }

  private String submit(String jobId, String freshId) {
    String runId = JobRecord.runIdFor(jobId, freshId, storage, output);
    try (OutputLock claim = OutputLock.acquire(storage, output)) {
      return claim.startAs(runId, () -> runId);
    }
  }

  private void finish(String runId) throws IOException {
    storage.write(output.runFile(runId), new byte[1]);
  }

  private boolean mayWrite(String runId) throws IOException {
    try {
      new OwnershipCheck(storage, output, runId, () -> 0).require();
      return true;
    } catch (JobException takenOver) {
      return false;
    }
  }

  @Test
  void anUnfinishedRunKeepsItsIdUnlessTheJobIsAnother() throws IOException {
    submit("job", "first");
    assertThat(submit("job", "second")).isEqualTo("first");
    assertThat(submit("other job", "third")).isEqualTo("third");
    assertThat(mayWrite("first")).isFalse();
  }

  @Test
  void aRunThatIsRecoveredAfterItsRunFileMayStillWrite() throws IOException {
    finish(submit("job", "first"));
    assertThat(submit("job", "second")).isEqualTo("second");
    assertThat(submit("job", "third")).isEqualTo("second");
    assertThat(mayWrite("first")).isTrue();
    assertThat(mayWrite("second")).isTrue();
  }

  @Test
  void aRecoveredRunStillYieldsToARunOfAnotherJob() throws IOException {
    finish(submit("job", "first"));
    submit("job", "second");
    try (OutputLock claim = OutputLock.acquire(storage, output)) {
      claim.startAs("by hand", () -> true);
    }
    assertThat(mayWrite("first")).isFalse();
  }

  @Test
  void anUnfinishedRunsIdIsNotUsedAgainAfterALaterRun() throws IOException {
    submit("job", "1");
    try (OutputLock claim = OutputLock.acquire(storage, output)) {
      claim.startAs("2", () -> true);
    }
    assertThat(submit("job", "3")).isEqualTo("3");
    assertThat(mayWrite("1")).isFalse();
  }

  @Test
  void aDamagedNoteIsReplacedAndANewerOneRefused() throws IOException {
    storage.write(output.work("job"), "{half".getBytes(StandardCharsets.UTF_8));
    assertThat(submit("job", "first")).isEqualTo("first");
    storage.write(output.work("job"), "{\"format_version\":2}".getBytes(StandardCharsets.UTF_8));
    assertThatThrownBy(() -> submit("job", "second")).hasMessageContaining("format version 2");
  }
}
