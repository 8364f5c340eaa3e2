package io.stemline.job;

import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.SharedEngines;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** A claim on the engines of a run's models. Each is loaded when it is first asked for. */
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

  /** The engine of a model that has one. */
  public Engine of(ModelRun run) {
    return Objects.requireNonNull(leases.get(run.modelId())).engine();
  }

  /** The same. If this call loads the engine, {@code notices} takes lines for the user. */
  public Engine of(ModelRun run, Consumer<String> notices) {
    return Objects.requireNonNull(leases.get(run.modelId())).engine(notices);
  }

  @Override
  public void close() {
    leases.values().forEach(SharedEngines.Lease::close);
    if (leases.values().stream().anyMatch(SharedEngines.Lease::isFreed)) {
      // Direct buffers, and on a session cluster the classes of earlier jobs, go only in a full
      // collection, which a roomy heap may never need.
      System.gc();
    }
  }
}
