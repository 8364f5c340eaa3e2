package io.stemline.audio.ffmpeg;

import java.util.function.Supplier;
import org.bytedeco.javacpp.FunctionPointer;
import org.jspecify.annotations.Nullable;

/**
 * A reference-counted callback from native code into Java, which is freed when its last user
 * releases it. JavaCPP has only ten slots for each callback class, and on a Flink session cluster
 * all jobs in the process share them.
 */
final class NativeCallback<T extends FunctionPointer> {
  /** JavaCPP allocates callback slots without locking. */
  private static final Object SLOTS = new Object();

  private final Supplier<T> allocate;
  private @Nullable T function;
  private int users;

  NativeCallback(Supplier<T> allocate) {
    this.allocate = allocate;
  }

  T acquire() {
    synchronized (SLOTS) {
      if (function == null) {
        function = allocate.get();
      }
      users++;
      return function;
    }
  }

  void release() {
    synchronized (SLOTS) {
      if (--users == 0 && function != null) {
        function.deallocate();
        function = null;
      }
    }
  }
}
