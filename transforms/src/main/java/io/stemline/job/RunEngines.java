package io.stemline.job;

import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.SharedEngines;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** Holds leases on the engines of a run's models. Each engine is loaded on first use. */
public final class RunEngines implements AutoCloseable {
  private final Map<String, SharedEngines.Lease> leases = new HashMap<>();

  public RunEngines(List<ModelRun> models) {
    for (ModelRun run : models) {
      run.operation()
          .engine()
          .ifPresent(
              spec -> leases.put(run.modelId(), SharedEngines.lease(spec, run.run().storage())));
    }
  }

  /** Returns the engine of an operation that has one. */
  public Engine of(ModelRun run) {
    return Objects.requireNonNull(leases.get(run.modelId())).engine();
  }

  /** Returns the engine. If this call loads it, messages for the user go to {@code notices}. */
  public Engine of(ModelRun run, Consumer<String> notices) {
    return Objects.requireNonNull(leases.get(run.modelId())).engine(notices);
  }

  @Override
  public void close() {
    leases.values().forEach(SharedEngines.Lease::close);
    if (leases.values().stream().anyMatch(SharedEngines.Lease::isFreed)) {
      // Only a full collection frees direct buffers and, on a session cluster, the classes of
      // earlier jobs. With a large heap, the JVM may never start one by itself.
      System.gc();
    }
  }
}
