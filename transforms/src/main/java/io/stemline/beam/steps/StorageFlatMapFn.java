package io.stemline.beam.steps;

import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import java.io.IOException;
import java.io.Serializable;
import java.util.function.Consumer;

/** Turns each element into any number of outputs, with a function that uses storage. */
final class StorageFlatMapFn<I, O> extends JobFn<I, O> {
  private static final long serialVersionUID = 1L;

  /** Passes the outputs for one element to {@code out}. */
  interface Body<I, O> extends Serializable {
    void apply(I element, Storage storage, Consumer<O> out) throws IOException;
  }

  private final Body<I, O> body;

  StorageFlatMapFn(StorageSettings settings, Workers workers, Body<I, O> body) {
    super(settings, workers);
    this.body = body;
  }

  @ProcessElement
  public void process(ProcessContext context) throws IOException, InterruptedException {
    withStorage(storage -> body.apply(context.element(), storage, context::output));
  }
}
