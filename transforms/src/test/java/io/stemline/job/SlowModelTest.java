package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.parquet.Status;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.EngineConcurrency;
import io.stemline.separation.engine.NetworkEngine;
import io.stemline.separation.family.Family;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.OnnxNetwork;
import io.stemline.testing.Signals;
import io.stemline.testing.SpyStorage;
import io.stemline.testing.StandInDevice;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Twelve slots share a slow model that the memory has limited to one core. */
class SlowModelTest {
  private static final Device CPU = new Device(null, "of the test");

  @TempDir Path folder;

  @Test
  void tracksThatWaitForTheModelDoNotTimeOutAndOnlyTwoAreStartedAtOnce() throws Exception {
    Bench bench = new Bench(folder);
    bench.one(bench.task("loads-the-libraries"));
    // The long track needs the model for more than its limit, and the others wait behind it.
    bench.policy = new RunPolicy(false, null, 2, folder.resolve("scratch").toString());
    List<Task> tasks =
        new ArrayList<>(List.of(bench.task("long", Signals.noise(2, 200_000, 0.2, 1))));
    for (int i = 0; i < 11; i++) {
      tasks.add(bench.task("short-" + i));
    }
    AtomicInteger mostStarted = new AtomicInteger();
    Path attempts = bench.run().output().work("attempts/tiny").toPath();
    bench.storage =
        new SpyStorage(
            (operation, file) -> {
              String[] notes =
                  attempts.toFile().list((unused, name) -> name.matches("\\w+\\.json"));
              mostStarted.accumulateAndGet(notes == null ? 0 : notes.length, Math::max);
            });
    Family family = bench.settings.engine().family();
    StandInDevice slow =
        new StandInDevice(
            OnnxNetwork.load(folder.resolve("model/tiny-bands.onnx"), family.signature(), CPU),
            Duration.ofMillis(50),
            Duration.ZERO,
            1);

    try (Engine engine =
        new NetworkEngine(
            bench.settings.engine().model().descriptor(),
            family,
            slow,
            new EngineConcurrency(CPU, 1, 1))) {
      assertThat(bench.workInSlots(engine, 12, tasks))
          .hasSize(12)
          .allMatch(result -> result.track().status() == Status.OK);
    }

    assertThat(slow.busy()).isGreaterThan(Duration.ofSeconds(3));
    assertThat(mostStarted).hasValue(2);
  }
}
