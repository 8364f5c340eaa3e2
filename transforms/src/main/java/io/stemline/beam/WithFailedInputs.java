package io.stemline.beam;

import java.util.Map;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.PInput;
import org.apache.beam.sdk.values.POutput;
import org.apache.beam.sdk.values.PValue;
import org.apache.beam.sdk.values.TupleTag;

/**
 * The output rows of a transform, and the inputs that failed. Both collections have schemas.
 *
 * @param <T> the type of the output rows
 */
public final class WithFailedInputs<T> implements POutput {
  static final TupleTag<FailedInput> FAILURES = new TupleTag<>("failures") {};

  private final PCollectionTuple both;
  private final TupleTag<T> successes;

  WithFailedInputs(PCollectionTuple both, TupleTag<T> successes) {
    this.both = both;
    this.successes = successes;
  }

  /** The rows that were made. */
  public PCollection<T> successes() {
    return both.get(successes);
  }

  /** A row for each input that failed. */
  public PCollection<FailedInput> failures() {
    return both.get(FAILURES);
  }

  @Override
  public Pipeline getPipeline() {
    return both.getPipeline();
  }

  @Override
  public Map<TupleTag<?>, PValue> expand() {
    return both.expand();
  }

  @Override
  public void finishSpecifyingOutput(String name, PInput input, PTransform<?, ?> transform) {}
}
