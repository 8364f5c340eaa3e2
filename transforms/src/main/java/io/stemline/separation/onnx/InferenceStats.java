package io.stemline.separation.onnx;

import java.util.ArrayDeque;
import java.util.Deque;

/** Live statistics on all network runs in this JVM. On a CPU, a batch is normally one chunk. */
public final class InferenceStats {
  private static final int RECENT_RUNS = 64;

  private record Run(int items, int capacity, long nanos) {}

  private static final Deque<Run> RECENT = new ArrayDeque<>();
  private static long batches;
  private static long items;

  private InferenceStats() {}

  /** How many batches have run. */
  public static synchronized long batches() {
    return batches;
  }

  /** How many chunks those batches held. */
  public static synchronized long items() {
    return items;
  }

  /** Items over capacity in the last 64 batches, or 0 before the first. */
  public static synchronized double batchFill() {
    return RECENT.stream().mapToDouble(Run::items).sum()
        / Math.max(1, RECENT.stream().mapToLong(Run::capacity).sum());
  }

  /** The mean time that the network took for one of the last 64 batches, or 0 before the first. */
  public static synchronized double latencyMs() {
    return RECENT.stream().mapToLong(Run::nanos).average().orElse(0) / 1e6;
  }

  /** Wraps a network that is used without a batcher, so that its runs are counted. */
  public static Network counting(Network network) {
    return network.wrappedBy(tensors -> measure(network, tensors, tensors.items()));
  }

  /** Runs {@code batch}, of which {@code filled} items are real, and counts it if it succeeds. */
  static void measure(Network network, Tensors batch, int filled) {
    long start = System.nanoTime();
    network.run(batch);
    add(new Run(filled, batch.items(), System.nanoTime() - start));
  }

  private static synchronized void add(Run run) {
    batches++;
    items += run.items();
    RECENT.add(run);
    if (RECENT.size() > RECENT_RUNS) {
      RECENT.remove();
    }
  }
}
