package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Computes the mean and variance of long instance norms in two levels. ONNX Runtime adds millions
 * of float32 values in sequence and loses the third digit. For HTDemucs, whose group norms are
 * exported in this form, that limits the agreement with PyTorch to 50 to 60 dB.
 */
final class PreciseNormalization {
  private final Graph graph;

  private PreciseNormalization(Graph graph) {
    this.graph = graph;
  }

  /** Returns whether any norm covers at least {@code leastLength} values. */
  static boolean apply(Graph graph, long leastLength) {
    PreciseNormalization pass = new PreciseNormalization(graph);
    return graph.replaceNodes(
        node ->
            node.getOpType().equals("InstanceNormalization") && pass.replace(node, leastLength));
  }

  private boolean replace(NodeProto node, long leastLength) {
    long[] whole = graph.shape(node.getInput(0));
    long length = Protos.size(Arrays.copyOfRange(whole, 2, whole.length));
    if (length < leastLength) {
      return false;
    }
    long[] rows = {whole[0], whole[1], length};
    long[] single = {whole[0], whole[1], 1};
    String epsilon = graph.addConstant(Protos.tensor(i -> Protos.epsilonOf(node), 1));
    String input = graph.reshape(node.getInput(0), rows);
    String centred = add(rows, "Sub", input, mean(input, rows));
    String variance = mean(add(rows, "Mul", centred, centred), rows);
    String deviation = add(single, "Sqrt", add(single, "Add", variance, epsilon));
    String gain = add(single, "Div", graph.reshape(node.getInput(1), whole[1], 1), deviation);
    String bias = graph.reshape(node.getInput(2), whole[1], 1);
    graph.reshapeAs(
        node.getOutput(0), add(rows, "Add", add(rows, "Mul", centred, gain), bias), whole);
    return true;
  }

  /** The mean of block means. GlobalAveragePool has the same form in every operator set. */
  private String mean(String tensor, long[] rows) {
    long length = rows[2];
    long blocks =
        LongStream.iterate((long) Math.sqrt((double) length), count -> count - 1)
            .filter(count -> length % count == 0)
            .findFirst()
            .orElseThrow();
    long count = rows[0] * rows[1];
    String blockMeans =
        add(
            new long[] {count, blocks, 1},
            "GlobalAveragePool",
            graph.reshape(tensor, count, blocks, length / blocks));
    return add(
        new long[] {rows[0], rows[1], 1},
        "GlobalAveragePool",
        graph.reshape(blockMeans, rows[0], rows[1], blocks));
  }

  private String add(long[] shape, String operator, String... operands) {
    String output = graph.add(operator, List.of(operands));
    graph.setShape(output, shape);
    return output;
  }
}
