package io.stemline.cli;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;

/**
 * Turns Ctrl-C and SIGTERM into a thread interrupt. By default Java runs shutdown hooks
 * immediately, and ONNX Runtime's hook would free native memory that other threads are still using.
 */
final class InterruptHandler {
  /** The process halts when this period ends, or on a second signal. */
  private static final Duration GRACE = Duration.ofSeconds(8);

  private static final AtomicBoolean RECEIVED = new AtomicBoolean();

  private InterruptHandler() {}

  static boolean received() {
    return RECEIVED.get();
  }

  static void forwardTo(Thread command) {
    // By reflection, because the compiler's warning about sun.misc cannot be suppressed.
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      InvocationHandler onSignal =
          (proxy, method, arguments) -> {
            if (!RECEIVED.getAndSet(true)) {
              command.interrupt();
              command.join(GRACE.toMillis());
            }
            Runtime.getRuntime().halt(ExitStatus.INTERRUPTED);
            return null;
          };
      ClassLoader loader = InterruptHandler.class.getClassLoader();
      Object forward = Proxy.newProxyInstance(loader, new Class<?>[] {handler}, onSignal);
      for (String name : List.of("INT", "TERM")) {
        Object instance = signal.getConstructor(String.class).newInstance(name);
        signal.getMethod("handle", signal, handler).invoke(null, instance, forward);
      }
    } catch (ReflectiveOperationException e) {
      LoggerFactory.getLogger(InterruptHandler.class).debug("Cannot install signal handlers", e);
    }
  }
}
