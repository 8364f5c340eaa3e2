package io.stemline.flink;

import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.WindowedValue;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** A named point in a Beam graph, to which native Flink operators can attach after translation. */
record Tap<T>(String name) {

  static <T> Tap<T> on(String name, PCollection<T> values) {
    values.apply(name, ParDo.of(new Pass<T>())).setCoder(values.getCoder());
    return new Tap<>(name);
  }

  @SuppressWarnings("unchecked") // The step was made from a collection of T.
  DataStream<WindowedValue<T>> in(StreamExecutionEnvironment environment) {
    Transformation<?> step =
        environment.getTransformations().stream()
            .filter(candidate -> candidate.getName().startsWith(name + "/"))
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("Beam made no step named " + name));
    return new DataStream<>(environment, (Transformation<WindowedValue<T>>) step);
  }

  static final class Pass<T> extends DoFn<T, T> {
    private static final long serialVersionUID = 1L;

    @ProcessElement
    public void pass(@Element T value, OutputReceiver<T> out) {
      out.output(value);
    }
  }
}
