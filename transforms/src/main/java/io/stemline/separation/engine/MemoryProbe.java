package io.stemline.separation.engine;

import io.stemline.audio.ffmpeg.ProcessMemory;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.OnnxNetwork;
import io.stemline.separation.onnx.Signature;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * Loads a graph and runs it once, to measure its memory. The run is stopped before it reaches the
 * memory limit. No other network may run meanwhile.
 *
 * @param subject names the work at the start of a message
 * @param stepBytes what one operator may allocate, since a run can stop only between operators
 */
record MemoryProbe(MemoryBudget memory, String subject, long stepBytes) {
  private static final Device CPU = new Device(null, "its memory is being measured");

  MemoryFootprint run(
      Path graph, Signature signature, OnnxNetwork.Settings settings, Consumer<Network> work) {
    ProcessMemory.trim();
    long before = ProcessMemory.residentBytes();
    long available = memory.availableBytes();
    try (ProcessMemory.Sampler loading = ProcessMemory.sample(bytes -> {});
        OnnxNetwork network = OnnxNetwork.load(graph, signature, CPU, settings)) {
      long loadPeak = loading.peakBytes();
      ProcessMemory.trim();
      long loaded = ProcessMemory.residentBytes();
      Thread caller = Thread.currentThread();
      AtomicBoolean stopped = new AtomicBoolean();
      try (ProcessMemory.Sampler running =
          ProcessMemory.sample(
              bytes -> {
                boolean full = bytes - before + stepBytes > available;
                if ((full || caller.isInterrupted()) && !stopped.getAndSet(true)) {
                  network.close();
                }
              })) {
        try {
          work.accept(network);
        } catch (RuntimeException e) {
          if (caller.isInterrupted()) {
            throw new CancellationException("interrupted");
          }
          if (stopped.get()) {
            throw memory.shortage(subject, running.peakBytes() - before + stepBytes, available);
          }
          throw e;
        }
        return new MemoryFootprint(
            loadPeak - before,
            Math.max(0, loaded - before),
            Math.max(0, running.peakBytes() - loaded));
      }
    }
  }
}
