package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * How a node can compute its output in independent slices. A tensor is sliced along its leading
 * axis, which is the first one that is longer than 1, so that each slice is contiguous in memory.
 *
 * @param count the number of slices must divide this
 * @param inputs the positions of the inputs that are sliced; every slice reads the others whole
 */
record Slicing(long count, List<Integer> inputs) {
  private static final Set<String> ELEMENTWISE =
      Set.of(
          "Add",
          "Sub",
          "Mul",
          "Div",
          "Pow",
          "Neg",
          "Sqrt",
          "Erf",
          "Relu",
          "LeakyRelu",
          "Elu",
          "Sigmoid",
          "Tanh",
          "Clip");

  /** Each slice of a product reads the whole right factor, which pays only for many rows. */
  private static final int LEAST_PRODUCT_ROWS = 1024;

  /** Empty if the node mixes values along the leading axis, or is not known here. */
  static Optional<Slicing> of(NodeProto node, Graph graph) {
    if (!graph.isStatic(node) || node.getInputCount() == 0) {
      return Optional.empty();
    }
    List<Integer> inputs = new Rules(node, graph).slicedInputs();
    long count = inputs.isEmpty() ? 1 : 0;
    for (int input : inputs) {
      count = gcd(count, leadingLength(graph.shape(node.getInput(input))));
    }
    for (String output : node.getOutputList()) {
      count = output.isEmpty() ? 1 : gcd(count, leadingLength(graph.shape(output)));
    }
    return count > 1 ? Optional.of(new Slicing(count, inputs)) : Optional.empty();
  }

  /** The shape of one of {@code slices} equal slices. */
  static long[] sliceShape(long[] shape, long slices) {
    long[] slice = shape.clone();
    slice[leadingAxis(shape)] /= slices;
    return slice;
  }

  static long gcd(long a, long b) {
    return BigInteger.valueOf(a).gcd(BigInteger.valueOf(b)).longValue();
  }

  /** The rank, if no axis is longer than 1. */
  private static int leadingAxis(long[] shape) {
    return IntStream.range(0, shape.length)
        .filter(axis -> shape[axis] > 1)
        .findFirst()
        .orElse(shape.length);
  }

  private static long leadingLength(long[] shape) {
    return Protos.size(shape) <= 1 ? 1 : shape[leadingAxis(shape)];
  }

  /** What each operator allows. No sliced inputs means that the node cannot be sliced. */
  private static final class Rules {
    private final NodeProto node;
    private final Graph graph;
    private final int rank;
    private final int leading;

    Rules(NodeProto node, Graph graph) {
      this.node = node;
      this.graph = graph;
      long[] first = graph.shape(node.getInput(0));
      this.rank = first.length;
      this.leading = leadingAxis(first);
    }

    List<Integer> slicedInputs() {
      if (ELEMENTWISE.contains(node.getOpType())) {
        return broadcastInputs();
      }
      return switch (node.getOpType()) {
        case "Reshape" -> firstIf(true);
        case "Transpose" -> firstIf(keepsLeadingAxis());
        case "Softmax", "LayerNormalization" -> firstIf(isInner(Protos.intOf(node, "axis", 1)));
        case "Split" -> firstIf(isInner(Protos.intOf(node, "axis", 0)));
        case "Slice" -> firstIf(areInner(graph.constantInput(node, 3)));
        case "ReduceL2", "ReduceMean", "ReduceSum" ->
            firstIf(
                areInner(Protos.intsOf(node, "axes")) || areInner(graph.constantInput(node, 1)));
        case "Concat" -> allIf(isInner(Protos.intOf(node, "axis", 0)));
        case "Conv", "InstanceNormalization" -> firstIf(leading == 0);
        case "BatchNormalization" -> leading == 1 ? allIf(true) : firstIf(leading == 0);
        case "Gemm" ->
            firstIf(hasManyRows() && Protos.intOf(node, "transA", 0) == 0 && hasRowBias());
        case "MatMul" -> productInputs();
        default -> List.of();
      };
    }

    /** The inputs that are as long as the output on its leading axis. */
    private List<Integer> broadcastInputs() {
      long[] output = graph.shape(node.getOutput(0));
      int axesFromEnd = output.length - leadingAxis(output);
      return IntStream.range(0, node.getInputCount())
          .filter(i -> !node.getInput(i).isEmpty())
          .filter(
              i -> {
                long[] input = graph.shape(node.getInput(i));
                return input.length - leadingAxis(input) == axesFromEnd;
              })
          .boxed()
          .toList();
    }

    private List<Integer> productInputs() {
      long[] output = graph.shape(node.getOutput(0));
      long[] right = graph.shape(node.getInput(1));
      if (right.length < 2 || output.length != rank) {
        return List.of();
      }
      return leadingAxis(right) >= right.length - 2 ? firstIf(hasManyRows()) : broadcastInputs();
    }

    private boolean hasManyRows() {
      long[] left = graph.shape(node.getInput(0));
      return Protos.size(left) >= LEAST_PRODUCT_ROWS * Math.max(1, left[rank - 1]);
    }

    private boolean keepsLeadingAxis() {
      List<Long> axes = Protos.intsOf(node, "perm");
      int after = leadingAxis(graph.shape(node.getOutput(0)));
      return after < axes.size() && axes.get(after) == leading;
    }

    private boolean hasRowBias() {
      return Graph.reads(node).skip(2).allMatch(bias -> graph.shape(bias).length <= 1);
    }

    private boolean areInner(List<Long> axes) {
      return !axes.isEmpty() && axes.stream().allMatch(this::isInner);
    }

    private boolean isInner(long axis) {
      return (axis < 0 ? axis + rank : axis) > leading;
    }

    private static List<Integer> firstIf(boolean condition) {
      return condition ? List.of(0) : List.of();
    }

    private List<Integer> allIf(boolean condition) {
      return IntStream.range(0, condition ? node.getInputCount() : 0).boxed().toList();
    }
  }
}
