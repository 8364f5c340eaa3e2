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
 * How much work an engine keeps under way, so that its device is never short of it.
 *
 * @param cores the cores that the engine may use
 */
public record EngineConcurrency(Device device, int cores, int batchSize) {
  private static final int GPU_BATCH = 8;

  /** A batch that is not full costs as much as a full one, so it pays to wait about that long. */
  private static final Duration MAX_BATCH_WAIT = Duration.ofMillis(200);

  /**
   * Beside its stems, a chunk in flight holds its samples twice, and spectra of four times that.
   */
  private static final int COPIES_PER_CHUNK = 6;

  /**
   * Settles the batch size, of which null means the device's default.
   *
   * @throws JobException if a batch is asked of a graph that takes none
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
                  + " or export the graph with a free first dimension.")
              .formatted(batchSize, model));
    }
    return new EngineConcurrency(device, cores, batchSize);
  }

  /** The same on no more cores than the memory has room for. */
  EngineConcurrency limitedTo(int runs) {
    if (runs >= cores) {
      return this;
    }
    String reason =
        "%s; the memory has room for %d of its %d cores".formatted(device.reason(), runs, cores);
    return new EngineConcurrency(new Device(device.gpu(), reason), runs, batchSize);
  }

  /**
   * A thread stays with its chunk from the transform to the masks. So a GPU needs one for each
   * place in the batch that runs, in the batch that waits, and in one more that the cores work on.
   */
  int threads() {
    return device.isGpu() ? 2 * batchSize + Math.max(batchSize, cores) : cores * batchSize;
  }

  /** Enough that batches fill from short tracks too, while other tracks are being encoded. */
  int tracks() {
    return device.isGpu() ? Math.max(4, 2 * batchSize) : batchSize;
  }

  /** The most tracks in progress. Each thread can serve one, while another is read or written. */
  int maxTracks() {
    return 2 * threads();
  }

  /** The net as the threads call it, one chunk at a time. */
  Network withBatching(Network network, Signature signature) {
    return device.isGpu() || batchSize > 1
        ? new Batcher(network, signature, batchSize, device.isGpu() ? 1 : cores, MAX_BATCH_WAIT)
        : InferenceStats.counting(network);
  }

  /** Stops the job now if batches would exhaust the heap, which would later fail sound tracks. */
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
