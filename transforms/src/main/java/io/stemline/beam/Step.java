package io.stemline.beam;

import io.stemline.error.JobException;
import io.stemline.storage.Storage;
import io.stemline.storage.StorageSettings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.transforms.DoFn;
import org.jspecify.annotations.Nullable;

/** A DoFn that uses storage, and ends the job at once on a fault that every element would hit. */
abstract class Step<I, O> extends DoFn<I, O> {
  private static final long serialVersionUID = 1L;

  /** What a step does for one element. */
  interface Work {
    void run(Storage storage) throws IOException, InterruptedException;
  }

  final Workers workers;
  private final StorageSettings settings;
  private transient StorageSettings.@Nullable Lease lease;

  Step(StorageSettings settings, Workers workers) {
    this.settings = settings;
    this.workers = workers;
  }

  @Setup
  public final void setUp() {
    lease = settings.lease();
    open();
  }

  @Teardown
  public final void tearDown() throws IOException {
    try {
      close();
    } finally {
      if (lease != null) {
        lease.close();
      }
    }
  }

  void open() {}

  void close() throws IOException {}

  /** Any fault but a lasting {@link JobException} is left to the runner's restarts. */
  final void attempt(Work work) throws IOException, InterruptedException {
    try {
      work.run(settings.open());
    } catch (JobException e) {
      throw e.mayPass() ? e : workers.fatal(e);
    }
  }

  static <T> List<T> listOf(Iterable<T> values) {
    List<T> list = new ArrayList<>();
    values.forEach(list::add);
    return list;
  }
}
