package io.stemline.flink;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What Stemline asks of Flink. */
final class FlinkSettings {
  private FlinkSettings() {}

  /** Set by the job itself, so that they hold on anyone's cluster. */
  static Map<String, String> forEveryJob() {
    return Map.of(
        // The scheduler sizes stages by their bytes, and would run all of our references on one.
        "execution.batch.adaptive.auto-parallelism.enabled", "false",
        // A second copy of a slow subtask would race the first for its tracks' folders.
        "execution.batch.speculative.enabled", "false");
  }

  /**
   * A lost worker costs a restart, and an input that kills its worker costs three. The count starts
   * again after ten quiet minutes, so that a job of any length outlives its share of both.
   */
  static Map<String, String> restarts() {
    String prefix = "restart-strategy.exponential-delay.";
    return Map.of(
        "restart-strategy.type",
        "exponential-delay",
        prefix + "initial-backoff",
        "1 s",
        prefix + "max-backoff",
        "30 s",
        prefix + "reset-backoff-threshold",
        "10 min",
        prefix + "attempts-before-reset-backoff",
        "30");
  }

  /** A small cluster inside this process, which listens on loopback alone. */
  static Map<String, String> embedded(int slots, Path scratch) {
    Map<String, String> settings = new HashMap<>();
    settings.put("io.tmp.dirs", scratch.toString());
    settings.put("web.tmpdir", scratch.toString());
    settings.put("taskmanager.numberOfTaskSlots", Integer.toString(slots));
    settings.put("taskmanager.memory.managed.size", 32 * slots + "m");
    settings.put("taskmanager.memory.framework.off-heap.batch-shuffle.size", "16m");
    settings.put("taskmanager.memory.network.min", 16 + 8 * slots + "m");
    settings.put("taskmanager.memory.network.max", 16 + 8 * slots + "m");
    settings.put("taskmanager.network.sort-shuffle.min-buffers", "64");
    settings.put("restart-strategy.type", "none");
    // A laptop that sleeps, or a busy core, is no lost worker.
    settings.put("heartbeat.timeout", "30 d");
    settings.put("pekko.ask.timeout", "10 min");
    settings.put("rest.bind-port", "0");
    for (String key :
        List.of(
            "rest.address",
            "rest.bind-address",
            "jobmanager.rpc.address",
            "jobmanager.bind-host",
            "taskmanager.host",
            "taskmanager.bind-host")) {
      settings.put(key, "127.0.0.1");
    }
    return settings;
  }
}
