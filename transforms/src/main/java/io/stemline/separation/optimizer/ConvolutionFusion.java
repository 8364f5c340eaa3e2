package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Runs large 3x3 convolutions by {@link Winograd}'s algorithm, and keeps their results as {@link
 * PixelTable}s for as long as the following layers can use that form. An MDX-Net stays in it from
 * its first layer to its last. Normalization, activation and skip connections join the loop of the
 * layer before them.
 */
final class ConvolutionFusion {
  /** With fewer channels, Winograd's transforms cost more than they save. */
  private static final int LEAST_CHANNELS = 32;

  private final Graph graph;
  private final int leastPixels;
  private final Map<String, List<NodeProto>> readers = new HashMap<>();
  private final Map<String, PixelTable> tables = new HashMap<>();
  private final List<String> fused = new ArrayList<>();

  private ConvolutionFusion(Graph graph, int leastPixels) {
    this.graph = graph;
    this.leastPixels = leastPixels;
    for (NodeProto node : graph.nodes()) {
      Graph.reads(node)
          .forEach(tensor -> readers.computeIfAbsent(tensor, t -> new ArrayList<>()).add(node));
    }
    graph.outputs.forEach(port -> readers.remove(port.getName()));
  }

  /** Returns whether the graph has a convolution that qualifies. */
  static boolean apply(Graph graph, int leastPixels) {
    ConvolutionFusion fusion = new ConvolutionFusion(graph, leastPixels);
    return graph.nodes().stream().anyMatch(node -> fusion.isLayer(node) && fusion.isWinograd(node))
        && graph.replaceNodes(fusion::replace);
  }

  private boolean replace(NodeProto node) {
    if (fused.contains(node.getOutput(0))) {
      return true;
    }
    if (!isLayer(node)) {
      return false;
    }
    PixelTable table = tables.get(node.getInput(0));
    if (table != null && Protos.intsOf(node, "perm").equals(List.of(0L, 1L, 3L, 2L))) {
      define(node.getOutput(0), table.transposed());
      return true;
    }
    Optional<PixelLoop> loop = startLoop(node);
    if (loop.isEmpty()) {
      return false;
    }
    boolean wholeLines = node.getOpType().equals("MatMul");
    if (!wholeLines && Graph.reads(node).count() > 2) {
      loop.get().shift(floats(node, 2));
    }
    String result = node.getOutput(0);
    for (List<NodeProto> next = readers.getOrDefault(result, List.of());
        next.size() == 1 && fuse(next.get(0), result, loop.get(), wholeLines);
        next = readers.getOrDefault(result, List.of())) {
      result = next.get(0).getOutput(0);
      fused.add(result);
    }
    long[] shape = graph.shape(result);
    define(result, loop.get().finish((int) shape[2], (int) shape[3]));
    return true;
  }

  private Optional<PixelLoop> startLoop(NodeProto node) {
    String input = node.getInput(0);
    if (isWinograd(node)) {
      return Optional.of(Winograd.convolve(graph, tableOf(input), floats(node, 1)));
    }
    int side = blockSide(node);
    // An image of few channels is cheap to convert, which makes a first layer the place to begin.
    boolean cheap = side == 1 && graph.shape(input)[1] < LEAST_CHANNELS && isLarge(input);
    if (side > 0 && (cheap || tables.containsKey(input))) {
      return Optional.of(
          node.getOpType().equals("Conv")
              ? PixelProducts.downsample(graph, tableOf(input), floats(node, 1), side)
              : PixelProducts.upsample(graph, tableOf(input), floats(node, 1), side));
    }
    if (node.getOpType().equals("MatMul") && hasMatrix(node) && tables.containsKey(input)) {
      PixelLoop loop = PixelProducts.lines(graph, tableOf(input));
      fuse(node, input, loop, true);
      return Optional.of(loop);
    }
    return Optional.empty();
  }

  /**
   * Adds the only reader of {@code result} to its loop, and returns false if that is impossible.
   */
  private boolean fuse(NodeProto node, String result, PixelLoop loop, boolean wholeLines) {
    String operator = node.getOpType();
    if (graph.isStatic(node) && (operator.equals("Add") || operator.equals("Mul"))) {
      String other = node.getInput(node.getInput(0).equals(result) ? 1 : 0);
      PixelTable table = tables.get(other);
      if (table == null || !Arrays.equals(graph.shape(other), graph.shape(result))) {
        return false;
      }
      loop.apply(operator, table);
    } else if (!isLayer(node)) {
      return false;
    } else if (operator.equals("Relu")) {
      loop.apply(operator);
    } else if (operator.equals("BatchNormalization")) {
      normalize(node, loop);
    } else if (operator.equals("MatMul") && hasMatrix(node) && wholeLines) {
      long[] shape = graph.shape(node.getOutput(0));
      PixelProducts.multiplyLines(loop, floats(node, 1), (int) shape[2], (int) shape[3]);
    } else {
      return false;
    }
    return true;
  }

  private void normalize(NodeProto node, PixelLoop loop) {
    float epsilon = Protos.epsilonOf(node);
    float[] scale = floats(node, 1);
    float[] bias = floats(node, 2);
    float[] mean = floats(node, 3);
    float[] variance = floats(node, 4);
    for (int c = 0; c < scale.length; c++) {
      scale[c] = (float) (scale[c] / Math.sqrt(variance[c] + epsilon));
      bias[c] -= mean[c] * scale[c];
    }
    loop.scale(scale);
    loop.shift(bias);
  }

  /** Whether the node makes one image from another, and from float constants. */
  private boolean isLayer(NodeProto node) {
    if (!graph.isStatic(node) || node.getInputCount() == 0 || node.getOutputCount() != 1) {
      return false;
    }
    long[] image = graph.shape(node.getInput(0));
    return image.length == 4
        && image[0] == 1
        && Graph.reads(node)
            .skip(1)
            .map(graph::constant)
            .allMatch(
                found ->
                    found.isPresent()
                        && found.get().getDataType() == TensorProto.DataType.FLOAT_VALUE);
  }

  private boolean isWinograd(NodeProto node) {
    if (!node.getOpType().equals("Conv") || !isPlainConvolution(node, 1, 1)) {
      return false;
    }
    long[] kernels = graph.shape(node.getInput(1));
    return kernels[2] == 3
        && Math.min(kernels[0], kernels[1]) >= LEAST_CHANNELS
        && (isLarge(node.getInput(0)) || tables.containsKey(node.getInput(0)));
  }

  /** The side of the kernels of a convolution whose blocks do not overlap, and otherwise 0. */
  private int blockSide(NodeProto node) {
    if (!node.getOpType().equals("Conv") && !node.getOpType().equals("ConvTranspose")) {
      return 0;
    }
    int side = (int) graph.shape(node.getInput(1))[2];
    return isPlainConvolution(node, side, 0) ? side : 0;
  }

  private boolean isPlainConvolution(NodeProto node, long stride, long pad) {
    long[] kernels = graph.shape(node.getInput(1));
    return kernels[2] == kernels[3]
        && Protos.intOf(node, "group", 1) == 1
        && List.of("", "NOTSET").contains(Protos.textOf(node, "auto_pad"))
        && Protos.intsOf(node, "output_shape").isEmpty()
        && isUniform(node, "strides", stride, 1)
        && isUniform(node, "pads", pad, 0)
        && isUniform(node, "dilations", 1, 1)
        && isUniform(node, "output_padding", 0, 0);
  }

  private static boolean isUniform(NodeProto node, String attribute, long wanted, long byDefault) {
    List<Long> values = Protos.intsOf(node, attribute);
    return values.isEmpty() ? wanted == byDefault : values.stream().allMatch(v -> v == wanted);
  }

  private boolean isLarge(String image) {
    long[] shape = graph.shape(image);
    return shape[2] * shape[3] >= leastPixels;
  }

  private boolean hasMatrix(NodeProto product) {
    return graph.shape(product.getInput(1)).length == 2;
  }

  private float[] floats(NodeProto node, int input) {
    return Protos.floatsOf(graph.constant(node.getInput(input)).orElseThrow());
  }

  /** The table of an image, which is converted if it is none yet. */
  private PixelTable tableOf(String image) {
    PixelTable known = tables.get(image);
    if (known != null) {
      return known;
    }
    long[] shape = graph.shape(image);
    int channels = (int) shape[1];
    int pixels = (int) (shape[2] * shape[3]);
    String rows = graph.transpose(graph.reshape(image, channels, pixels), 1, 0);
    String zeros = graph.addConstant(Protos.tensor(i -> 0, 1, channels));
    String table = graph.add("Concat", List.of(rows, zeros), Protos.intAttribute("axis", 0));
    return new PixelTable(
        table, channels, (int) shape[2], IntStream.range(0, pixels).toArray(), pixels);
  }

  /** Also converts the table back to the image. Those nodes are pruned if nothing reads them. */
  private void define(String image, PixelTable table) {
    tables.put(image, table);
    int[] rows = IntStream.range(0, table.height * table.width).map(table::rowOf).toArray();
    String indices = graph.addSharedConstant(Protos.tensor(rows, rows.length));
    String pixels = graph.add("Gather", List.of(table.tensor, indices));
    graph.setShape(pixels, rows.length, table.channels);
    graph.reshapeAs(image, graph.transpose(pixels, 1, 0), graph.shape(image));
  }
}
