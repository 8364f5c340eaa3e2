package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** An ONNX graph that can be edited. Its nodes are in topological order. */
final class Graph {
  final List<ValueInfoProto> inputs = new ArrayList<>();
  final List<ValueInfoProto> outputs = new ArrayList<>();

  private final List<NodeProto> nodes = new ArrayList<>();
  private final Map<String, NodeProto> producers = new HashMap<>();
  private final Map<TensorProto, String> shared = new HashMap<>();
  private final Map<String, TensorProto> constants;
  private final Map<String, long[]> shapes;
  private final Set<String> names;

  Graph() {
    this(new LinkedHashMap<>(), new HashMap<>(), new HashSet<>());
  }

  private Graph(Map<String, TensorProto> constants, Map<String, long[]> shapes, Set<String> names) {
    this.constants = constants;
    this.shapes = shapes;
    this.names = names;
  }

  /** An empty loop body, which can read this graph's tensors. Its constants are stored here. */
  Graph newBody() {
    return new Graph(constants, shapes, names);
  }

  List<NodeProto> nodes() {
    return List.copyOf(nodes);
  }

  Optional<NodeProto> producer(String tensor) {
    return Optional.ofNullable(producers.get(tensor));
  }

  /** The node that makes a tensor, if it is of this operator. */
  Optional<NodeProto> producer(String tensor, String operator) {
    return producer(tensor).filter(node -> node.getOpType().equals(operator));
  }

  Optional<TensorProto> constant(String tensor) {
    return Optional.ofNullable(constants.get(tensor));
  }

  /** The integers of a node's input, or none if that input is missing or not constant. */
  List<Long> constantInput(NodeProto node, int index) {
    return index < node.getInputCount()
        ? constant(node.getInput(index)).map(Protos::longsOf).orElse(List.of())
        : List.of();
  }

  /** Whether the node is a standard operator, and all its tensors have known shapes. */
  boolean isStatic(NodeProto node) {
    return node.getDomain().isEmpty()
        && Stream.concat(node.getInputList().stream(), node.getOutputList().stream())
            .allMatch(tensor -> tensor.isEmpty() || hasShape(tensor));
  }

  boolean hasShape(String tensor) {
    return shapes.containsKey(tensor);
  }

  long[] shape(String tensor) {
    return Objects.requireNonNull(shapes.get(tensor), tensor).clone();
  }

  void setShape(String tensor, long... shape) {
    shapes.put(tensor, shape);
  }

  long largestTensorValues() {
    return shapes.values().stream().mapToLong(Protos::size).max().orElse(0);
  }

  String newName() {
    String name = "stemline/" + names.size();
    while (!names.add(name)) {
      name += "'";
    }
    return name;
  }

  void putConstant(String name, TensorProto tensor) {
    names.add(name);
    constants.put(name, tensor.toBuilder().setName(name).build());
    setShape(name, Protos.unboxed(tensor.getDimsList()));
  }

  String addConstant(TensorProto tensor) {
    String name = newName();
    putConstant(name, tensor);
    return name;
  }

  /** Stores equal tensors only once. */
  String addSharedConstant(TensorProto tensor) {
    return shared.computeIfAbsent(tensor, this::addConstant);
  }

  void add(NodeProto node) {
    nodes.add(node);
    names.addAll(node.getOutputList());
    node.getOutputList().forEach(tensor -> producers.put(tensor, node));
  }

  /** Appends a node, and returns the name of its output, whose shape is not known. */
  String add(String operator, List<String> operands, AttributeProto... attributes) {
    return addAs(newName(), operator, operands, attributes);
  }

  /** Appends a node that makes the tensor {@code output}. */
  String addAs(
      String output, String operator, List<String> operands, AttributeProto... attributes) {
    add(
        NodeProto.newBuilder()
            .setOpType(operator)
            .addAllInput(operands)
            .addOutput(output)
            .addAllAttribute(List.of(attributes))
            .build());
    return output;
  }

  String reshape(String tensor, long... shape) {
    return reshapeAs(newName(), tensor, shape);
  }

  String reshapeAs(String output, String tensor, long... shape) {
    setShape(output, shape);
    return addAs(output, "Reshape", List.of(tensor, addConstant(Protos.vector(shape))));
  }

  String transpose(String tensor, long... axes) {
    long[] before = shape(tensor);
    long[] after = new long[axes.length];
    for (int i = 0; i < axes.length; i++) {
      after[i] = before[(int) axes[i]];
    }
    String output = add("Transpose", List.of(tensor), Protos.permutation(axes));
    setShape(output, after);
    return output;
  }

  /** Appends a loop that runs {@code body} on each index of the first axis of {@code scanned}. */
  void addScan(Graph body, List<String> scanned, List<String> results) {
    add(
        NodeProto.newBuilder()
            .setOpType("Scan")
            .addAllInput(scanned)
            .addAllOutput(results)
            .addAttribute(Protos.intAttribute("num_scan_inputs", scanned.size()))
            .addAttribute(
                AttributeProto.newBuilder()
                    .setName("body")
                    .setType(AttributeProto.AttributeType.GRAPH)
                    .setG(body.toProto()))
            .build());
  }

  /** Removes all nodes and returns them, for a pass that appends them or their replacements. */
  List<NodeProto> takeNodes() {
    List<NodeProto> taken = nodes();
    nodes.clear();
    producers.clear();
    return taken;
  }

  /**
   * Offers each node of static shapes to {@code replacement}, which either appends nodes that make
   * the same outputs and returns true, or returns false. Returns whether any node was replaced.
   */
  boolean replaceNodes(Predicate<NodeProto> replacement) {
    boolean changed = false;
    for (NodeProto node : takeNodes()) {
      if (isStatic(node) && replacement.test(node)) {
        changed = true;
      } else {
        add(node);
      }
    }
    prune();
    return changed;
  }

  /** Removes the nodes that no output depends on, and returns the tensors that remain in use. */
  Set<String> prune() {
    Set<String> used = new HashSet<>(outputs.stream().map(ValueInfoProto::getName).toList());
    List<NodeProto> backwards = new ArrayList<>(takeNodes());
    Collections.reverse(backwards);
    List<NodeProto> kept = new ArrayList<>();
    for (NodeProto node : backwards) {
      if (node.getOutputList().stream().anyMatch(used::contains)) {
        kept.add(node);
        reads(node).forEach(used::add);
      }
    }
    Collections.reverse(kept);
    kept.forEach(this::add);
    return used;
  }

  /** The constants that an output depends on. */
  List<TensorProto> usedConstants() {
    Set<String> used = prune();
    return constants.values().stream().filter(tensor -> used.contains(tensor.getName())).toList();
  }

  /** The ports and nodes, without the constants. */
  GraphProto.Builder toProto() {
    return GraphProto.newBuilder()
        .setName(newName())
        .addAllInput(inputs)
        .addAllOutput(outputs)
        .addAllNode(nodes);
  }

  /** The tensors that a node reads, including those that its subgraphs read. */
  static Stream<String> reads(NodeProto node) {
    return withSubgraphs(node)
        .flatMap(inner -> inner.getInputList().stream())
        .filter(tensor -> !tensor.isEmpty());
  }

  /** A node, and all nodes inside it. */
  static Stream<NodeProto> withSubgraphs(NodeProto node) {
    return Stream.concat(
        Stream.of(node),
        node.getAttributeList().stream()
            .flatMap(attribute -> attribute.getG().getNodeList().stream())
            .flatMap(Graph::withSubgraphs));
  }
}
