package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** Replaces the slow idioms that PyTorch's exporter leaves with cheaper operators. */
final class Simplification {
  private static final Set<String> RESHAPES =
      Set.of("Reshape", "Squeeze", "Unsqueeze", "Flatten", "Identity");

  /** A product of matrices with the same batch axes, such as {@code bhid,bhjd->bhij}. */
  private static final Pattern BATCHED_PRODUCT =
      Pattern.compile("([a-z]*)([a-z])([a-z]),\\1(?:\\3([a-z])|([a-z])\\3)->\\1\\2(?:\\4|\\5)");

  private final Graph graph;

  private Simplification(Graph graph) {
    this.graph = graph;
  }

  static void apply(Graph graph) {
    graph.replaceNodes(new Simplification(graph)::replace);
  }

  private boolean replace(NodeProto node) {
    if (RESHAPES.contains(node.getOpType())) {
      return replaceWithReshape(node, node.getInput(0));
    }
    return switch (node.getOpType()) {
      case "Slice" -> removeWholeSlice(node);
      case "Concat" -> removeConcatOfOne(node) || replacePairRotation(node);
      case "Div" -> removeExpandedDivisor(node);
      case "Einsum" -> replaceEinsum(node);
      default -> false;
    };
  }

  /** One Reshape to a fixed shape takes the place of a chain of them. */
  private boolean replaceWithReshape(NodeProto node, String input) {
    long[] shape = graph.shape(node.getOutput(0));
    if (Protos.size(shape) == 0) {
      return false;
    }
    graph.reshapeAs(node.getOutput(0), beforeReshape(input), shape);
    return true;
  }

  private boolean removeWholeSlice(NodeProto node) {
    boolean forwards = node.getInputCount() < 5 || graph.constantInput(node, 4).equals(List.of(1L));
    return forwards
        && hasShapeOfOutput(node.getInput(0), node)
        && replaceWithReshape(node, node.getInput(0));
  }

  /** All other inputs of such a Concat are empty. */
  private boolean removeConcatOfOne(NodeProto node) {
    return node.getInputList().stream()
        .filter(input -> hasShapeOfOutput(input, node))
        .findAny()
        .map(input -> replaceWithReshape(node, input))
        .orElse(false);
  }

  /** Div broadcasts by itself. */
  private boolean removeExpandedDivisor(NodeProto node) {
    Optional<NodeProto> expand = graph.producer(node.getInput(1), "Expand");
    if (expand.isEmpty() || !hasShapeOfOutput(node.getInput(0), node)) {
      return false;
    }
    graph.add(node.toBuilder().setInput(1, expand.get().getInput(0)).build());
    return true;
  }

  private boolean replaceEinsum(NodeProto node) {
    String equation = Protos.textOf(node, "equation").replace(" ", "");
    Matcher product = BATCHED_PRODUCT.matcher(equation);
    if (!product.matches()) {
      return false;
    }
    int rank = product.group(1).length() + 2;
    if (equation.chars().filter(Character::isLetter).distinct().count() != rank + 1) {
      return false;
    }
    String right = node.getInput(1);
    if (product.group(5) != null) {
      long[] axes = LongStream.range(0, rank).toArray();
      axes[rank - 2] = rank - 1L;
      axes[rank - 1] = rank - 2L;
      right = graph.transpose(right, axes);
    }
    graph.addAs(node.getOutput(0), "MatMul", List.of(node.getInput(0), right));
    return true;
  }

  /**
   * A rotary position embedding turns each pair (a, b) into (-b, a). Split and Concat copy those
   * one value at a time, and a product with a signed permutation matrix is many times faster.
   */
  private boolean replacePairRotation(NodeProto node) {
    long[] pairs = graph.shape(node.getOutput(0));
    int last = pairs.length - 1;
    if (node.getInputCount() != 2 || last < 2 || pairs[last] != 2 || !hasAxis(node, last)) {
      return false;
    }
    Optional<String> negated =
        graph
            .producer(beforeReshape(node.getInput(0)), "Neg")
            .map(negation -> beforeReshape(negation.getInput(0)));
    String kept = beforeReshape(node.getInput(1));
    Optional<NodeProto> split =
        graph
            .producer(kept, "Split")
            .filter(found -> found.getOutputList().equals(List.of(kept, negated.orElse(""))))
            .filter(found -> hasAxis(found, last) && hasShapeOfOutput(found.getInput(0), node));
    if (split.isEmpty()) {
      return false;
    }
    int width = (int) (2 * pairs[last - 1]);
    float[] rotation = new float[width * width];
    for (int even = 0; even < width; even += 2) {
      rotation[(even + 1) * width + even] = -1;
      rotation[even * width + even + 1] = 1;
    }
    long[] rows = Arrays.copyOf(pairs, last);
    rows[last - 1] = width;
    String input = graph.reshape(beforeReshape(split.get().getInput(0)), rows);
    String matrix = graph.addConstant(Protos.tensor(rotation, width, width));
    String rotated = graph.add("MatMul", List.of(input, matrix));
    graph.setShape(rotated, rows);
    graph.reshapeAs(node.getOutput(0), rotated, pairs);
    return true;
  }

  private boolean hasAxis(NodeProto node, int last) {
    long axis = Protos.intOf(node, "axis", 0);
    return axis == -1 || axis == last;
  }

  private boolean hasShapeOfOutput(String tensor, NodeProto node) {
    return graph.hasShape(tensor)
        && Arrays.equals(graph.shape(tensor), graph.shape(node.getOutput(0)));
  }

  private String beforeReshape(String tensor) {
    return graph
        .producer(tensor, "Reshape")
        .map(reshape -> reshape.getInput(0))
        .filter(graph::hasShape)
        .orElse(tensor);
  }
}
