package io.stemline.run;

import io.stemline.format.Json;
import io.stemline.model.Model;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import io.stemline.table.Table;
import io.stemline.track.RunSpec;
import java.io.IOException;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;

/**
 * Ends a run: it leaves in the tables exactly the files that were counted, then writes the run
 * file.
 */
public record RunEnding(RunSpec run, RunRequest request, int workers) implements Serializable {

  public RunFile finish(Tally total) throws IOException {
    if (total.parts.isEmpty()) {
      // Even a run without rows has tables that open.
      total.add(new MetricsPart(run).publish());
    }
    Storage storage = run.storage().open();
    for (Table<?> table : List.of(Table.TRACKS, Table.STEMS)) {
      for (StoredFile file : storage.files(run.output().table(table.name(), run.runId()))) {
        // Left by an attempt that was lost after it had written.
        if (!total.parts.contains(file.location().name())) {
          storage.delete(file.location());
        }
      }
    }
    RunFile file = describe(total, Instant.now());
    storage.write(
        run.output().runFile(run.runId()), Json.pretty(file).getBytes(StandardCharsets.UTF_8));
    return file;
  }

  private RunFile describe(Tally total, Instant now) {
    Instant startedAt = request.startedAt();
    FailureLimit maxFailures = request.maxFailures();
    double wallS = Math.max(1, Duration.between(startedAt, now).toMillis()) / 1e3;
    Model model = run.model();
    return new RunFile(
        RunFile.FORMAT_VERSION,
        run.runId(),
        "separate",
        maxFailures.allows(total.failed, total.inputs())
            ? RunFile.Outcome.DONE
            : RunFile.Outcome.TOO_MANY_FAILURES,
        startedAt.truncatedTo(ChronoUnit.MILLIS).toString(),
        now.truncatedTo(ChronoUnit.MILLIS).toString(),
        request.inputs(),
        request.options(),
        request.limit(),
        run.policy().retryFailed(),
        run.output().root().uri(),
        List.of(
            new RunFile.ModelUsed(
                model.id(),
                model.descriptor().revision(),
                model.sha256(),
                run.settings().describe(),
                run.settingsSha256())),
        maxFailures.toString(),
        request.versions(),
        new RunFile.Counts(
            total.inputs(), total.ok, total.skipped, total.failed, total.warned, total.passedOver),
        total.errors,
        List.copyOf(total.examples),
        new RunFile.Throughput(
            total.audioS,
            wallS,
            total.audioS / wallS,
            total.decodeS,
            total.inferS,
            total.encodeS,
            workers,
            List.copyOf(total.devices)));
  }
}
