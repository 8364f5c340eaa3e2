package io.stemline.audio.ffmpeg;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import javax.management.JMException;
import javax.management.ObjectName;
import org.bytedeco.javacpp.Pointer;
import org.slf4j.LoggerFactory;

/** Measures the physical memory of this process, including the memory of native libraries. */
public final class ProcessMemory {
  private static final long SAMPLE_INTERVAL_NANOS = 2_000_000;

  private ProcessMemory() {}

  /** The container's memory limit, or the machine's memory if there is none. */
  public static long limitBytes() {
    return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
  }

  /** The resident memory, except for mapped files, whose pages the system can drop. */
  public static long residentBytes() {
    Libav.load();
    return Pointer.physicalBytes();
  }

  /**
   * Returns freed native memory to the system, so that a measurement detects when it is used again.
   */
  public static void trim() {
    try {
      ManagementFactory.getPlatformMBeanServer()
          .invoke(
              new ObjectName("com.sun.management:type=DiagnosticCommand"),
              "systemTrimNativeHeap",
              null,
              null);
    } catch (JMException e) {
      LoggerFactory.getLogger(ProcessMemory.class).debug("This JVM cannot trim its memory", e);
    }
  }

  /** Starts to sample the resident memory. {@code onSample} gets each value, on another thread. */
  public static Sampler sample(LongConsumer onSample) {
    Sampler sampler = new Sampler(onSample);
    Thread thread = new Thread(sampler::run, "stemline-memory");
    thread.setDaemon(true);
    thread.start();
    return sampler;
  }

  /** Keeps the peak of the resident memory until it is closed. */
  public static final class Sampler implements AutoCloseable {
    private final AtomicLong peakBytes = new AtomicLong(residentBytes());
    private final LongConsumer onSample;
    private volatile boolean closed;

    private Sampler(LongConsumer onSample) {
      this.onSample = onSample;
    }

    public long peakBytes() {
      return peakBytes.accumulateAndGet(residentBytes(), Math::max);
    }

    @Override
    public void close() {
      closed = true;
    }

    private void run() {
      while (!closed) {
        long bytes = residentBytes();
        peakBytes.accumulateAndGet(bytes, Math::max);
        onSample.accept(bytes);
        LockSupport.parkNanos(SAMPLE_INTERVAL_NANOS);
      }
    }
  }
}
