package io.stemline.audio.ffmpeg;

import java.util.function.Supplier;
import org.bytedeco.javacpp.FunctionPointer;
import org.jspecify.annotations.Nullable;

/**
 * One native entry into Java, shared by all of its users and freed with the last. JavaCPP has ten
 * for each class of callback, and on a session cluster those serve every job of the process.
 */
public final class NativeCallback<T extends FunctionPointer> {
  /**
   * JavaCPP hands out its entries with no lock, and the reader's and writer's seeks share a class.
   */
  private static final Object SLOTS = new Object();

  private final Supplier<T> allocate;
  private @Nullable T function;
  private int users;

  public NativeCallback(Supplier<T> allocate) {
    this.allocate = allocate;
  }

  public T acquire() {
    synchronized (SLOTS) {
      if (function == null) {
        function = allocate.get();
      }
      users++;
      return function;
    }
  }

  public void release() {
    synchronized (SLOTS) {
      if (--users == 0 && function != null) {
        function.deallocate();
        function = null;
      }
    }
  }
}
