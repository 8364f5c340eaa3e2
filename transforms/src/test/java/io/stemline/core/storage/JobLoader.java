package io.stemline.core.storage;

import io.stemline.testing.S3Server;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;

/** Loads Stemline and its libraries afresh, as a session cluster does for each job. */
public final class JobLoader extends URLClassLoader {
  private final Set<String> loaded = ConcurrentHashMap.newKeySet();

  JobLoader() throws IOException {
    super("job", new URL[0], ClassLoader.getPlatformClassLoader());
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      addURL(Path.of(entry).toUri().toURL());
    }
  }

  /** The job: it writes after an inner lease has closed, and then closes the outer one. */
  public static void work(int port, String uri) throws IOException {
    StorageSettings settings = S3Server.settings(port, Map.of());
    try (StorageSettings.Lease outer = settings.lease()) {
      settings.open().write(new Location(uri), new byte[1]);
      try (SeekableByteChannel file = settings.open().open(new Location(uri))) {
        settings.lease().close();
        file.read(ByteBuffer.allocate(1));
      }
    }
  }

  void run(int port, Location file) throws Exception {
    var work = loadClass(JobLoader.class.getName()).getMethod("work", int.class, String.class);
    FutureTask<Object> task = new FutureTask<>(() -> work.invoke(null, port, file.uri()));
    Thread thread = new Thread(task, "job");
    thread.setContextClassLoader(this);
    thread.start();
    task.get();
  }

  Set<String> loaded() {
    return loaded;
  }

  /** The names of the job's threads that do not end. */
  List<String> survivingThreads() throws InterruptedException {
    List<String> names = new ArrayList<>();
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      // The JDK's own thread for the processes that Hadoop starts ends after an idle minute.
      boolean reaper = thread.getName().startsWith("process reaper");
      if (!reaper && (equals(thread.getContextClassLoader()) || holdsOurCode(thread))) {
        thread.join(10_000);
        if (thread.isAlive()) {
          names.add(thread.getName());
        }
      }
    }
    return names;
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    loaded.add(name);
    return super.findClass(name);
  }

  private boolean holdsOurCode(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .anyMatch(frame -> "job".equals(frame.getClassLoaderName()));
  }
}
