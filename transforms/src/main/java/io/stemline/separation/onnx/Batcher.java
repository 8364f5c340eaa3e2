package io.stemline.separation.onnx;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Collects single chunks from many threads and tracks into batches of one fixed shape. Its worker
 * threads, called lanes, take turns: one lane fills the next batch while the others use the device.
 */
public final class Batcher implements Network {
  private static final Logger LOG = LoggerFactory.getLogger(Batcher.class);

  private record Request(Tensors tensors, CompletableFuture<Boolean> done) {}

  private final Network device;
  private final Signature signature;
  private final Duration maxWait;
  private final AtomicInteger batchSize;
  private final BlockingQueue<Request> queue = new LinkedBlockingQueue<>();
  private final Lock gathering = new ReentrantLock();
  private final Semaphore deviceFree;
  private final List<Thread> lanes;
  private boolean closed;

  /**
   * Starts batching for {@code device}, and takes ownership of it.
   *
   * @param runsAtOnce how many batches the device works on at a time
   * @param maxWait how long a free device waits for a batch to fill
   */
  public Batcher(
      Network device, Signature signature, int batchSize, int runsAtOnce, Duration maxWait) {
    this.device = device;
    this.signature = signature;
    this.maxWait = maxWait;
    this.batchSize = new AtomicInteger(batchSize);
    this.deviceFree = new Semaphore(runsAtOnce);
    this.lanes =
        Stream.generate(() -> new Thread(new Lane(), "stemline-batcher"))
            .limit(runsAtOnce + 1L)
            .toList();
    for (Thread lane : lanes) {
      lane.setDaemon(true);
      lane.start();
    }
  }

  @Override
  public void run(Tensors single) {
    if (!single.signature().equals(signature)) {
      runAlone(single);
      return;
    }
    Request request = new Request(single, new CompletableFuture<>());
    synchronized (this) {
      if (closed) {
        throw new CancellationException("the network is closed");
      }
      queue.add(request);
    }
    try {
      // Not interruptible: a lane may be writing to the caller's buffers.
      request.done().join();
    } catch (CompletionException e) {
      throw Exceptions.unchecked(new ExecutionException(e.getCause()));
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    lanes.forEach(Thread::interrupt);
    for (Request request = queue.poll(); request != null; request = queue.poll()) {
      request.done().cancel(false);
    }
    device.close();
  }

  /** Runs an item whose shape does not fit a batch, such as a track's shorter last chunk. */
  private void runAlone(Tensors single) {
    deviceFree.acquireUninterruptibly();
    try {
      InferenceStats.measure(device, single, 1);
    } catch (DeviceMemoryException e) {
      halveBatchSize(1, e);
    } finally {
      deviceFree.release();
    }
  }

  private void halveBatchSize(int failedSize, DeviceMemoryException error) {
    if (failedSize == 1) {
      throw new JobException(
          "The GPU ran out of memory even for a batch of one chunk. Stop other programs that use"
              + " it, give each worker process a GPU of its own, or shorten --segment.",
          error);
    }
    int size = batchSize.accumulateAndGet(failedSize / 2, Math::min);
    LOG.warn("The GPU ran out of memory for {} chunks; batches now hold {}", failedSize, size);
  }

  /** A thread with one batch's buffers. */
  private final class Lane implements Runnable {
    private @Nullable Tensors buffers;

    @Override
    public void run() {
      while (!Thread.currentThread().isInterrupted()) {
        List<Request> requests = new ArrayList<>();
        try {
          runAndComplete(gatherAndAcquireDevice(requests), requests);
        } catch (InterruptedException e) {
          requests.forEach(request -> request.done().cancel(false));
          return;
        } catch (RuntimeException | Error e) {
          requests.forEach(request -> request.done().completeExceptionally(e));
        }
      }
    }

    /** Keeps filling the batch while the device is busy, because that wait costs nothing. */
    private Tensors gatherAndAcquireDevice(List<Request> requests) throws InterruptedException {
      gathering.lockInterruptibly();
      try {
        requests.add(queue.take());
        Tensors batch = buffers();
        batch.gather(0, requests.get(0).tensors());
        long deadline = System.nanoTime() + maxWait.toNanos();
        while (requests.size() < batch.items()) {
          if (deviceFree.availablePermits() == 0) {
            deadline = System.nanoTime() + maxWait.toNanos();
          }
          Request next = queue.poll(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
          if (next != null) {
            requests.add(next);
            batch.gather(requests.size() - 1, next.tensors());
          } else if (deviceFree.availablePermits() > 0) {
            break;
          }
        }
        deviceFree.acquire();
        return batch;
      } finally {
        gathering.unlock();
      }
    }

    private void runAndComplete(Tensors batch, List<Request> requests) {
      try {
        if (!tryRun(batch, requests.size())) {
          runInParts(requests);
          return;
        }
      } finally {
        deviceFree.release();
      }
      complete(batch, requests);
    }

    /** Runs a batch that was too large as several batches of the reduced size. */
    private void runInParts(List<Request> requests) {
      int done = 0;
      while (done < requests.size()) {
        Tensors batch = buffers();
        List<Request> part =
            requests.subList(done, Math.min(requests.size(), done + batch.items()));
        for (int i = 0; i < part.size(); i++) {
          batch.gather(i, part.get(i).tensors());
        }
        if (tryRun(batch, part.size())) {
          complete(batch, part);
          done += part.size();
        }
      }
    }

    /** Returns false if batches of this size do not fit into the device. */
    private boolean tryRun(Tensors batch, int filled) {
      if (batch.items() > batchSize.get()) {
        return false;
      }
      try {
        InferenceStats.measure(device, batch, filled);
        return true;
      } catch (DeviceMemoryException e) {
        halveBatchSize(batch.items(), e);
        return false;
      }
    }

    private void complete(Tensors batch, List<Request> requests) {
      for (int i = 0; i < requests.size(); i++) {
        batch.scatter(i, requests.get(i).tensors());
        requests.get(i).done().complete(true);
      }
    }

    private Tensors buffers() {
      int size = batchSize.get();
      if (buffers == null || buffers.items() != size) {
        buffers = new Tensors(signature, size);
      }
      return buffers;
    }
  }
}
