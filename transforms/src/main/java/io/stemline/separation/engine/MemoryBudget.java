package io.stemline.separation.engine;

import io.stemline.audio.ffmpeg.ProcessMemory;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * The memory that all networks on the CPU share. A run waits until there is room for it. A network
 * keeps the memory of its runs for later ones, until another network needs it.
 */
final class MemoryBudget {
  static final MemoryBudget PROCESS =
      new MemoryBudget(
          ProcessMemory.limitBytes(),
          Runtime.getRuntime().maxMemory(),
          ProcessMemory::residentBytes);

  /** For the JVM's classes, code and threads, Flink's buffers and the decoders. */
  private static final long OTHER_NATIVE_BYTES = 600_000_000;

  /** Kept free below the limit, for mapped libraries and the time between two samples. */
  private static final long MARGIN_BYTES = 128_000_000;

  private final long limitBytes;
  private final long capacityBytes;
  private final LongSupplier residentBytes;

  /** Runs and loads start in the order of their arrival. The first in line holds this lock. */
  private final ReentrantLock queue = new ReentrantLock(true);

  private final List<Account> accounts = new ArrayList<>();

  MemoryBudget(long limitBytes, long heapBytes, LongSupplier residentBytes) {
    this.limitBytes = limitBytes;
    this.capacityBytes = limitBytes - Math.min(heapBytes, limitBytes / 2) - OTHER_NATIVE_BYTES;
    this.residentBytes = residentBytes;
  }

  /** Runs {@code load} while no network runs, so that it can be measured and has all the room. */
  <T> T exclusively(Supplier<T> load) {
    Waits.interruptibly(queue::lockInterruptibly);
    try {
      synchronized (this) {
        while (accounts.stream().anyMatch(account -> account.running > 0)) {
          Waits.interruptibly(this::wait);
        }
        accounts.forEach(Account::release);
      }
      return load.get();
    } finally {
      queue.unlock();
    }
  }

  /** How much more memory the process can take now. */
  long availableBytes() {
    return Math.max(0, limitBytes - MARGIN_BYTES - residentBytes.getAsLong());
  }

  /**
   * Throws unless the network fits, and leaves room for a run of each that is loaded.
   *
   * @param subject begins the message, as in "The model htdemucs"
   */
  synchronized void requireRoom(String subject, MemoryFootprint footprint) {
    long otherRun = accounts.stream().mapToLong(account -> account.measuredBytes).max().orElse(0);
    long needed = Math.max(footprint.peakBytes(), footprint.loadedBytes() + otherRun);
    long available = availableBytes();
    if (needed > available) {
      throw shortage(subject, needed, available);
    }
  }

  ShortageException shortage(String subject, long neededBytes, long availableBytes) {
    return new ShortageException(
        ("%s needs at least %d MB of memory, but only %d MB of the limit of %d MB are available."
                + " Give the machine or container more memory, or use fewer or smaller models.")
            .formatted(
                subject,
                neededBytes / 1_000_000,
                availableBytes / 1_000_000,
                limitBytes / 1_000_000));
  }

  /**
   * Takes over a loaded network.
   *
   * @param release frees the memory that the network's finished runs have left
   * @param reservedBytes the least to reserve for each run, whatever was measured
   */
  synchronized Account open(
      Network network, Runnable release, MemoryFootprint footprint, long reservedBytes) {
    Account account = new Account(network, release, footprint, reservedBytes);
    accounts.add(account);
    return account;
  }

  private long freeBytes() {
    return capacityBytes
        - accounts.stream().mapToLong(a -> a.loadedBytes + a.held * a.runBytes).sum();
  }

  /** A network does not fit into the memory. */
  static final class ShortageException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private ShortageException(String message) {
      super(message);
    }
  }

  /** A network whose runs wait for their memory. */
  final class Account implements Network {
    private final Network network;
    private final Runnable release;
    private final long measuredBytes;
    private final long runBytes;
    private long loadedBytes;
    private int running;

    /** The most runs at once since the last release. The network still has their memory. */
    private int held;

    private Account(
        Network network, Runnable release, MemoryFootprint footprint, long reservedBytes) {
      this.network = network;
      this.release = release;
      this.loadedBytes = footprint.loadedBytes();
      this.measuredBytes = footprint.runBytes();
      // Runs that overlap fragment their common arena.
      this.runBytes = Math.max(1, Math.max(reservedBytes, measuredBytes + measuredBytes / 4));
    }

    /**
     * Returns how many runs fit at once, from 1 to {@code most}, and sets aside their buffers.
     *
     * @param bufferBytes the tensors that the thread of each run keeps, also while it is idle
     */
    int reserveThreads(int most, long bufferBytes) {
      synchronized (MemoryBudget.this) {
        int runs = (int) Math.max(1, Math.min(most, freeBytes() / (runBytes + bufferBytes)));
        loadedBytes += runs * bufferBytes;
        return runs;
      }
    }

    @Override
    public void run(Tensors tensors) {
      Waits.interruptibly(queue::lockInterruptibly);
      try {
        begin();
      } finally {
        queue.unlock();
      }
      try {
        network.run(tensors);
      } finally {
        synchronized (MemoryBudget.this) {
          running--;
          MemoryBudget.this.notifyAll();
        }
      }
    }

    @Override
    public void close() {
      network.close();
      synchronized (MemoryBudget.this) {
        accounts.remove(this);
        MemoryBudget.this.notifyAll();
      }
    }

    private void begin() {
      synchronized (MemoryBudget.this) {
        while (running == held) {
          if (freeBytes() < runBytes) {
            accounts.stream().filter(other -> other.running == 0).forEach(Account::release);
          }
          // One run always may start, since loading has made sure that it fits.
          if (freeBytes() >= runBytes || accounts.stream().allMatch(other -> other.held == 0)) {
            held++;
          } else {
            Waits.interruptibly(MemoryBudget.this::wait);
          }
        }
        running++;
      }
    }

    private void release() {
      if (held > 0) {
        release.run();
        held = 0;
      }
    }
  }
}
