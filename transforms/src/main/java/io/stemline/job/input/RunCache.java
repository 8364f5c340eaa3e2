package io.stemline.job.input;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Values that the threads of a JVM share during a run. The least recently used are dropped. */
public final class RunCache<K, V> {
  private final int capacity;
  private final Map<List<Object>, V> values = new LinkedHashMap<>(16, 0.75f, true);

  public RunCache(int capacity) {
    this.capacity = capacity;
  }

  /** Returns the key's value. {@code create} must be quick, because it holds the cache's lock. */
  public synchronized V get(String runId, K key, Supplier<V> create) {
    V value = values.computeIfAbsent(List.of(runId, key), unused -> create.get());
    if (values.size() > capacity) {
      values.remove(values.keySet().iterator().next());
    }
    return value;
  }

  synchronized void remove(String runId, K key) {
    values.remove(List.of(runId, key));
  }
}
