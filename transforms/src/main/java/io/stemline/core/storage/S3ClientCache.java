package io.stemline.core.storage;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The JVM's S3 clients, one for each bucket and settings, which stay open while any lease is held.
 */
final class S3ClientCache {
  private record Key(StorageSettings settings, String bucket) {}

  private static final Map<Key, S3Storage> OPEN = new ConcurrentHashMap<>();
  private static int leases;
  private static boolean hadoopLoaded;

  private S3ClientCache() {}

  static Storage get(StorageSettings settings, String bucket) throws IOException {
    Key key = new Key(settings, bucket);
    S3Storage open = OPEN.get(key);
    return open == null ? connect(key) : open;
  }

  static synchronized StorageSettings.Lease lease() {
    leases++;
    AtomicBoolean held = new AtomicBoolean(true);
    return () -> {
      if (held.getAndSet(false)) {
        release();
      }
    };
  }

  private static synchronized Storage connect(Key key) throws IOException {
    S3Storage open = OPEN.get(key);
    if (open == null) {
      hadoopLoaded = true;
      open = new S3Storage(S3Bucket.connect(key.settings(), key.bucket()));
      OPEN.put(key, open);
    }
    return open;
  }

  private static synchronized void release() {
    if (--leases > 0 || !hadoopLoaded) {
      return;
    }
    List<S3Storage> closing = List.copyOf(OPEN.values());
    OPEN.clear();
    // A cancelled task arrives here interrupted, which would abort the shutdown.
    boolean interrupted = Thread.interrupted();
    try {
      closing.forEach(storage -> storage.bucket().close());
      HadoopThreads.end();
      hadoopLoaded = false;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
