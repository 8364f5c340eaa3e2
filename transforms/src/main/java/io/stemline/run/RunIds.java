package io.stemline.run;

import io.stemline.output.OutputLayout;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.UUID;

/** Makes run ids, which sort by time. */
public final class RunIds {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'-SSS", Locale.ROOT).withZone(ZoneOffset.UTC);

  private RunIds() {}

  /** An id such as {@code 20260102T030405Z-678a1f3}: the time, and four random hex digits. */
  public static String at(Instant time) {
    return TIME.format(time) + UUID.randomUUID().toString().substring(0, 4);
  }

  /**
   * The id for a job whose submitter is run again after a failover, as in Flink's application mode.
   * It is the id of that job's unfinished run, if there is one.
   */
  public static String forJob(String jobId, Instant time, Storage storage, OutputLayout output) {
    Location note = output.work("job");
    try {
      String[] last =
          new String(storage.read(note).orElse(new byte[0]), StandardCharsets.UTF_8).split(" ", -1);
      if (last.length == 2
          && last[0].equals(jobId)
          && storage.stat(output.runFile(last[1])).isEmpty()) {
        return last[1];
      }
      String runId = at(time);
      storage.write(note, (jobId + " " + runId).getBytes(StandardCharsets.UTF_8));
      return runId;
    } catch (IOException e) {
      throw output.unwritable(e);
    }
  }
}
