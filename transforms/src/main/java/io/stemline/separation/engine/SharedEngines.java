package io.stemline.separation.engine;

import io.stemline.core.storage.StorageSettings;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one reference-counted engine per model in this JVM. An engine is loaded on first use, and
 * freed when its last lease is closed.
 */
public final class SharedEngines {
  private static final Logger LOG = LoggerFactory.getLogger(SharedEngines.class);
  private static final Map<String, Shared> BY_KEY = new ConcurrentHashMap<>();
  private static final AtomicLong LOADS = new AtomicLong();

  private SharedEngines() {}

  /** A reference to an engine. A lease loads nothing, so task slots take theirs at start-up. */
  public static final class Lease implements AutoCloseable {
    private final String key;
    private final Shared shared;
    private final AtomicBoolean closed = new AtomicBoolean();

    private Lease(String key, Shared shared) {
      this.key = key;
      this.shared = shared;
    }

    /** The engine. The first caller loads it, and the others wait. */
    public Engine engine() {
      return engine(Engine::log);
    }

    /**
     * Returns the engine. If this call loads it, {@code notices} receives messages for the user.
     */
    public Engine engine(Consumer<String> notices) {
      return shared.engine(notices);
    }

    /** Whether the engine was loaded and has since been freed. */
    public boolean isFreed() {
      return shared.isFreed();
    }

    @Override
    public void close() {
      if (closed.compareAndSet(false, true)) {
        // The engine is freed inside compute(), so a new lease cannot load a second copy first.
        BY_KEY.compute(key, (unused, same) -> shared.release() ? null : shared);
      }
    }
  }

  public static Lease lease(EngineSpec spec, StorageSettings storage) {
    return lease(spec.key(), notices -> Engine.load(spec, storage.open(), notices));
  }

  static Lease lease(String key, Function<Consumer<String>, Engine> loader) {
    Shared shared =
        BY_KEY.compute(key, (unused, old) -> (old == null ? new Shared(loader) : old).retain());
    return new Lease(key, Objects.requireNonNull(shared));
  }

  /** How often this JVM has loaded a model. */
  public static long loads() {
    return LOADS.get();
  }

  private static final class Shared {
    private final Function<Consumer<String>, Engine> loader;
    private final AtomicInteger leases = new AtomicInteger();
    private @Nullable Engine engine;

    Shared(Function<Consumer<String>, Engine> loader) {
      this.loader = loader;
    }

    Shared retain() {
      leases.incrementAndGet();
      return this;
    }

    /** Releases one lease, and returns whether it was the last. */
    boolean release() {
      if (leases.decrementAndGet() > 0) {
        return false;
      }
      synchronized (this) {
        if (engine != null) {
          engine.close();
        }
      }
      return true;
    }

    boolean isFreed() {
      // Check the count before locking, to avoid waiting for a load that another lease started.
      if (leases.get() > 0) {
        return false;
      }
      synchronized (this) {
        return engine != null;
      }
    }

    synchronized Engine engine(Consumer<String> notices) {
      if (leases.get() == 0) {
        throw new CancellationException("the model is no longer leased");
      }
      if (engine == null) {
        engine = loader.apply(notices);
        LOADS.incrementAndGet();
        LOG.info(
            "Loaded model {} on {}, because {}",
            engine.descriptor().name(),
            engine.device(),
            engine.deviceReason());
      }
      return engine;
    }
  }
}
