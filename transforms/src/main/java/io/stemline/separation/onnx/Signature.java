package io.stemline.separation.onnx;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * The input and output tensors of a network, for one batch item. Items can be batched only if every
 * port's first dimension is 1 here and dynamic in the graph. A streaming network's state may have
 * any shape.
 */
public record Signature(List<Port> inputs, List<Port> outputs) {
  /** The bytes of all tensors of one item. */
  public long bytes() {
    return Float.BYTES
        * Stream.concat(inputs.stream(), outputs.stream()).mapToLong(Port::size).sum();
  }

  /** One float tensor of a graph. */
  public record Port(String name, List<Long> shape) {
    public static Port of(String name, long... shape) {
      return new Port(name, Arrays.stream(shape).boxed().toList());
    }

    /** The floats in one item. */
    public int size() {
      return Math.toIntExact(shape.stream().reduce(1L, Math::multiplyExact));
    }

    long[] shapeFor(int items) {
      long[] batched = shape.stream().mapToLong(Long::longValue).toArray();
      batched[0] *= items;
      return batched;
    }
  }
}
