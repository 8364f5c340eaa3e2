package io.stemline.testing;

import io.stemline.separation.onnx.DeviceMemoryException;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * A device with a GPU's timing: one batch at a time, at a fixed cost and a little for each place in
 * it, filled or not. The caller is parked meanwhile, and {@code net} supplies the numbers.
 */
public final class StandInDevice implements Network {
  private final Network net;
  private final Duration perBatch;
  private final Duration perItem;
  private final int room;
  private final List<Integer> shapes = new ArrayList<>();
  private Duration busy = Duration.ZERO;

  /** A device whose memory holds {@code room} items. */
  public StandInDevice(Network net, Duration perBatch, Duration perItem, int room) {
    this.net = net;
    this.perBatch = perBatch;
    this.perItem = perItem;
    this.room = room;
  }

  @Override
  public synchronized void run(Tensors tensors) {
    shapes.add(tensors.items());
    if (tensors.items() > room) {
      throw new DeviceMemoryException(new IllegalStateException("room for " + room));
    }
    Duration cost = perBatch.plus(perItem.multipliedBy(tensors.items()));
    long end = System.nanoTime() + cost.toNanos();
    net.run(tensors);
    while (end - System.nanoTime() > 0 && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
    busy = busy.plus(cost);
  }

  /** The size of each batch that was tried, in order. */
  public synchronized List<Integer> shapes() {
    return List.copyOf(shapes);
  }

  /** The sum of the batches' costs. A caller that wakes late leaves the device idle. */
  public synchronized Duration busy() {
    return busy;
  }

  @Override
  public void close() {
    net.close();
  }
}
