package io.stemline.separation.engine;

import io.stemline.core.error.JobException;
import io.stemline.separation.family.Family;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.Batcher;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.InferenceStats;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Signature;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How many threads, tracks and batched chunks an engine needs to keep its device busy.
 *
 * @param cores the cores that the engine may use
 */
public record EngineConcurrency(Device device, int cores, int batchSize) {
  private static final int GPU_BATCH = 8;

  /** A partial batch costs as much as a full one, so it is worth waiting about one run's time. */
  private static final Duration MAX_BATCH_WAIT = Duration.ofMillis(200);

  /** In addition to its stems, a chunk holds two copies of its samples, and spectra worth four. */
  private static final int COPIES_PER_CHUNK = 6;

  /**
   * Resolves the batch size. Null means the device's default.
   *
   * @throws JobException if the batch size is above 1 and the graph does not support batches
   */
  static EngineConcurrency of(
      Device device, int cores, @Nullable Integer batchSize, String model, boolean takesBatches) {
    if (batchSize == null && device.isGpu() && !takesBatches) {
      String reason = device.reason() + "; batches hold one chunk, as the model's graph demands";
      return new EngineConcurrency(new Device(device.gpu(), reason), cores, 1);
    }
    if (batchSize == null) {
      return new EngineConcurrency(device, cores, device.isGpu() ? GPU_BATCH : 1);
    }
    if (batchSize > 1 && !takesBatches) {
      throw new JobException(
          ("--batch-size is %d, but the graph of %s has a fixed batch of 1. Leave the option out,"
                  + " or export the graph with a dynamic first dimension.")
              .formatted(batchSize, model));
    }
    return new EngineConcurrency(device, cores, batchSize);
  }

  /** Returns a copy that uses at most {@code runs} cores, which is as many as fit in memory. */
  EngineConcurrency limitedTo(int runs) {
    if (runs >= cores) {
      return this;
    }
    String reason =
        "%s; the memory has room for %d of its %d cores".formatted(device.reason(), runs, cores);
    return new EngineConcurrency(new Device(device.gpu(), reason), runs, batchSize);
  }

  /**
   * One thread handles a chunk from the STFT to the masks. A GPU therefore needs one thread per
   * chunk of three batches: the running one, the waiting one, and the one that the CPU processes.
   */
  int threads() {
    return device.isGpu() ? 2 * batchSize + Math.max(batchSize, cores) : cores * batchSize;
  }

  /** Enough tracks to fill batches even if tracks are short and some are being encoded. */
  int tracks() {
    return device.isGpu() ? Math.max(4, 2 * batchSize) : batchSize;
  }

  /** The limit on concurrent tracks: per thread, one in the model and one being read or written. */
  int maxTracks() {
    return 2 * threads();
  }

  /** Wraps the network so that threads can call it with one chunk at a time. */
  Network withBatching(Network network, Signature signature) {
    return device.isGpu() || batchSize > 1
        ? new Batcher(network, signature, batchSize, device.isGpu() ? 1 : cores, MAX_BATCH_WAIT)
        : InferenceStats.counting(network);
  }

  /** Fails the job early if batches would exhaust the heap, which would fail valid tracks later. */
  void requireRoom(ModelDescriptor model, Family family, long heapBytes) {
    long chunkBytes = (long) Float.BYTES * model.channels() * family.chunks().frames();
    long needed = chunkBytes * (COPIES_PER_CHUNK + model.stems().size()) * (threads() + tracks());
    if (batchSize > 1 && needed > heapBytes) {
      throw new JobException(
          ("Batches of %d need about %d MB of Java heap with %s, but there are %d MB. Lower"
                  + " --batch-size, or raise the heap: -Xmx in STEMLINE_JAVA_OPTS, or on a cluster"
                  + " the TaskManagers' memory.")
              .formatted(batchSize, needed >> 20, model.name(), heapBytes >> 20));
    }
  }
}
