package io.stemline.beam.steps;

import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import java.io.IOException;
import java.io.Serializable;
import java.util.function.Consumer;

/** Turns each element into any number of outputs, with a function that reads from storage. */
final class StorageFlatMapFn<I, O> extends JobFn<I, O> {
  private static final long serialVersionUID = 1L;

  /** Passes the outputs for one element to {@code out}. */
  interface Reader<I, O> extends Serializable {
    void read(I element, Storage storage, Consumer<O> out) throws IOException;
  }

  private final Reader<I, O> reader;

  StorageFlatMapFn(StorageSettings settings, Workers workers, Reader<I, O> reader) {
    super(settings, workers);
    this.reader = reader;
  }

  @ProcessElement
  public void read(ProcessContext context) throws IOException, InterruptedException {
    withStorage(storage -> reader.read(context.element(), storage, context::output));
  }
}
