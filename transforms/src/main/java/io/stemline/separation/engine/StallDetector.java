package io.stemline.separation.engine;

import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** Tells a network that hangs from one that is only slow, by the runs that it has completed. */
final class StallDetector {
  private static final Duration LEAST_STALL = Duration.ofMinutes(10);
  private static final int TIMES_THE_LONGEST_RUN = 10;

  private final long leastStallNanos;
  private final Map<Thread, Long> startNanos = new ConcurrentHashMap<>();
  private final AtomicLong longestNanos = new AtomicLong();

  StallDetector() {
    this(LEAST_STALL);
  }

  StallDetector(Duration leastStall) {
    this.leastStallNanos = leastStall.toNanos();
  }

  /** Takes over a network, and times its runs. */
  Network watching(Network network) {
    return new Network() {
      @Override
      public void run(Tensors tensors) {
        long start = System.nanoTime();
        startNanos.put(Thread.currentThread(), start);
        try {
          network.run(tensors);
          longestNanos.accumulateAndGet(System.nanoTime() - start, Math::max);
        } finally {
          startNanos.remove(Thread.currentThread());
        }
      }

      @Override
      public void close() {
        network.close();
      }
    };
  }

  boolean isStalled() {
    long limitNanos = Math.max(leastStallNanos, TIMES_THE_LONGEST_RUN * longestNanos.get());
    long now = System.nanoTime();
    return startNanos.values().stream().anyMatch(start -> now - start > limitNanos);
  }
}
