package io.stemline.beam.steps;

import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import java.io.IOException;
import org.apache.beam.sdk.transforms.DoFn;
import org.jspecify.annotations.Nullable;

/** A DoFn that keeps the JVM's storage connections open from setup to teardown. */
public abstract class StorageFn<I, O> extends DoFn<I, O> {
  private static final long serialVersionUID = 1L;

  private final StorageSettings settings;
  private transient StorageSettings.@Nullable Lease lease;

  protected StorageFn(StorageSettings settings) {
    this.settings = settings;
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

  protected void open() {}

  protected void close() throws IOException {}

  protected final Storage storage() {
    return settings.open();
  }
}
