package io.stemline.beam.steps;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PInput;
import org.apache.beam.sdk.values.POutput;
import org.apache.beam.sdk.values.PValue;
import org.apache.beam.sdk.values.TupleTag;

/** Several collections that go from one transform to the next together, as a record's fields. */
interface CollectionGroup extends PInput, POutput {
  List<PCollection<?>> members();

  @Override
  default Pipeline getPipeline() {
    return members().get(0).getPipeline();
  }

  @Override
  default Map<TupleTag<?>, PValue> expand() {
    Map<TupleTag<?>, PValue> values = new LinkedHashMap<>();
    members().forEach(member -> values.put(new TupleTag<>("member" + values.size()), member));
    return values;
  }

  @Override
  default void finishSpecifyingOutput(String name, PInput input, PTransform<?, ?> transform) {}
}
