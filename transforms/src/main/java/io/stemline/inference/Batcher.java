package io.stemline.inference;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntConsumer;

/**
 * Gathers single items from many threads, and so from many tracks, into batches of one fixed shape.
 * Two threads take turns: while one has the device, the other gathers the next batch.
 */
public final class Batcher implements Net {
  private record Request(Tensors tensors, CompletableFuture<Boolean> done) {}

  private final Net device;
  private final Signature signature;
  private final int batchSize;
  private final Duration longestWait;
  private final IntConsumer onBatch;
  private final BlockingQueue<Request> queue = new LinkedBlockingQueue<>();
  private final Lock gathering = new ReentrantLock();
  private final Semaphore deviceFree = new Semaphore(1);
  private final List<Thread> lanes;
  private boolean closed;

  /**
   * Starts batching for {@code device}, and takes it over.
   *
   * @param longestWait how long a free device waits for a batch to fill
   * @param onBatch told how many items each batch held
   */
  public Batcher(
      Net device, Signature signature, int batchSize, Duration longestWait, IntConsumer onBatch) {
    this.device = device;
    this.signature = signature;
    this.batchSize = batchSize;
    this.longestWait = longestWait;
    this.onBatch = onBatch;
    this.lanes = List.of(new Thread(this::serve), new Thread(this::serve));
    for (Thread lane : lanes) {
      lane.setName("stemline-batcher");
      lane.setDaemon(true);
      lane.start();
    }
  }

  @Override
  public void run(Tensors single) {
    Request request = new Request(single, new CompletableFuture<>());
    synchronized (this) {
      if (closed) {
        throw new CancellationException("the net is closed");
      }
      queue.add(request);
    }
    try {
      // Not interruptible: a lane may be writing to the caller's buffers.
      request.done().join();
    } catch (java.util.concurrent.CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    lanes.forEach(Thread::interrupt);
    device.close();
    for (Request request = queue.poll(); request != null; request = queue.poll()) {
      request.done().cancel(false);
    }
  }

  private void serve() {
    Tensors batch = null;
    while (!Thread.currentThread().isInterrupted()) {
      List<Request> requests = new ArrayList<>();
      try {
        gathering.lockInterruptibly();
        try {
          requests.add(queue.take());
          batch = batch == null ? new Tensors(signature, batchSize) : batch;
          gatherUntilDeviceIsOurs(batch, requests);
        } finally {
          gathering.unlock();
        }
        runAndAnswer(batch, requests);
      } catch (InterruptedException e) {
        requests.forEach(request -> request.done().cancel(false));
        return;
      } catch (RuntimeException | OutOfMemoryError e) {
        requests.forEach(request -> request.done().completeExceptionally(e));
      }
    }
  }

  /** Goes on gathering for as long as the other lane has the device, since that wait is free. */
  private void gatherUntilDeviceIsOurs(Tensors batch, List<Request> requests)
      throws InterruptedException {
    batch.gather(0, requests.get(0).tensors());
    long deadline = System.nanoTime() + longestWait.toNanos();
    while (requests.size() < batch.items()) {
      if (deviceFree.availablePermits() == 0) {
        deadline = System.nanoTime() + longestWait.toNanos();
      }
      Request next = queue.poll(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
      if (next != null) {
        batch.gather(requests.size(), next.tensors());
        requests.add(next);
      } else if (deviceFree.availablePermits() > 0) {
        break;
      }
    }
    deviceFree.acquire();
  }

  private void runAndAnswer(Tensors batch, List<Request> requests) {
    try {
      device.run(batch);
    } finally {
      deviceFree.release();
    }
    onBatch.accept(requests.size());
    for (int i = 0; i < requests.size(); i++) {
      batch.scatter(i, requests.get(i).tensors());
      requests.get(i).done().complete(true);
    }
  }
}
