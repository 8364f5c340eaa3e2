package io.stemline.core.storage;

import java.lang.reflect.Field;
import java.util.Objects;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.metrics2.lib.MutableQuantiles;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stops the two threads that Hadoop keeps in static fields and has no API to stop. On a Flink
 * session cluster they would leak each job's class loader. Both only serve Hadoop's statistics.
 */
final class HadoopThreads {
  private static final Logger LOG = LoggerFactory.getLogger(HadoopThreads.class);

  private HadoopThreads() {}

  static void end() {
    if (!Objects.equals(FileSystem.class.getClassLoader(), HadoopThreads.class.getClassLoader())) {
      // Hadoop was loaded by the cluster, and other jobs may be using it.
      return;
    }
    try {
      ((Thread) read(FileSystem.Statistics.class, "STATS_DATA_CLEANER")).interrupt();
      // Not shut down, since a client that is opened later schedules its work there.
      var scheduler = (ScheduledThreadPoolExecutor) read(MutableQuantiles.class, "scheduler");
      scheduler.getQueue().clear();
      scheduler.setKeepAliveTime(1, TimeUnit.SECONDS);
      scheduler.allowCoreThreadTimeOut(true);
    } catch (ReflectiveOperationException | RuntimeException e) {
      LOG.warn("Cannot end Hadoop's threads: {}", e.toString());
    }
  }

  private static Object read(Class<?> owner, String name) throws ReflectiveOperationException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field.get(null);
  }
}
