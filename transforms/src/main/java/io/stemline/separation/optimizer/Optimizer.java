package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import io.stemline.separation.onnx.GraphAnalysis;
import io.stemline.separation.onnx.GraphPorts;
import io.stemline.separation.onnx.OnnxFile;
import io.stemline.separation.onnx.Signature;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Rewrites one graph, for the CPU and for one fixed shape of its tensors. The result should differ
 * from the original only by rounding, and the caller must compare the two before using it.
 */
public final class Optimizer {
  /** Rises whenever a pass changes, so that cached results are made again. */
  public static final int VERSION = 1;

  private static final int LEAST_OPSET = 11;

  /**
   * The sizes from which the passes pay.
   *
   * @param tileValues the largest tensor inside a loop
   * @param imagePixels the smallest image to convolve by Winograd's algorithm
   * @param normLength the fewest values of a norm that is summed in two levels
   */
  record Thresholds(long tileValues, int imagePixels, long normLength) {
    static final Thresholds DEFAULT = new Thresholds(1 << 20, 2048, 1 << 16);
  }

  private final GraphFile original;
  private final Graph graph;
  private final Optional<StftRemoval> stft;
  private boolean changed;
  private boolean correctsRounding;
  private long largestTensorBytes;

  /** Reads a graph that has no external data, and fixes its tensors to {@code signature}. */
  public Optimizer(Path file, Signature signature) throws IOException {
    GraphPorts.Binding binding = OnnxFile.read(file).ports().bind(signature, file);
    this.original = GraphFile.read(file);
    this.graph = original.graph();
    fix(graph.inputs, binding.inputs(), signature.inputs());
    fix(graph.outputs, binding.outputs(), signature.outputs());
    this.stft = StftRemoval.find(graph);
  }

  /** The FFT size, if the graph computes the STFT of a hybrid Demucs as dense convolutions. */
  public Optional<Integer> denseStftSize() {
    return stft.map(StftRemoval::fftSize);
  }

  /** Removes that STFT, which gives the graph the additional ports of {@code hybrid}. */
  public void removeStft(Signature hybrid) {
    stft.orElseThrow().apply(graph, hybrid);
    changed = true;
  }

  /**
   * Runs the other passes, and writes the result. Its weights go to {@link #dataFile}.
   *
   * @param scratch an empty folder for intermediate files
   * @return false, and writes nothing, if no pass gains anything
   */
  public boolean write(Path target, Path scratch) throws IOException {
    return write(target, scratch, Thresholds.DEFAULT);
  }

  boolean write(Path target, Path scratch, Thresholds sizes) throws IOException {
    long scatters = graph.nodes().stream().filter(n -> n.getOpType().equals("ScatterND")).count();
    if (original.opset() < LEAST_OPSET || scatters > OnnxFile.MOST_FOLDED_SCATTERS) {
      return false;
    }
    Path fixed = scratch.resolve("fixed.onnx");
    Path folded = scratch.resolve("folded.onnx");
    original.write(fixed);
    GraphAnalysis.foldConstants(fixed, folded, dataFile(folded));
    GraphFile result = GraphFile.read(folded);
    inferShapes(result, scratch.resolve("shapes.onnx"));
    largestTensorBytes = Float.BYTES * result.graph().largestTensorValues();
    Simplification.apply(result.graph());
    correctsRounding = PreciseNormalization.apply(result.graph(), sizes.normLength());
    changed |= correctsRounding;
    changed |= ConvolutionFusion.apply(result.graph(), sizes.imagePixels());
    changed |= Tiling.apply(result.graph(), sizes.tileValues());
    if (changed) {
      hideShapes(result.graph());
      result.write(target);
    }
    return changed;
  }

  /** Whether {@link #write} has made the result noticeably more precise than the original. */
  public boolean correctsRounding() {
    return correctsRounding;
  }

  /** The size of the original's largest intermediate tensor, once {@link #write} has run. */
  public long largestTensorBytes() {
    return largestTensorBytes;
  }

  public static Path dataFile(Path graph) {
    return GraphFile.dataFile(graph);
  }

  private static void fix(
      List<ValueInfoProto> ports, List<GraphPorts.Tensor> bound, List<Signature.Port> wanted) {
    ports.clear();
    for (int i = 0; i < bound.size(); i++) {
      ports.add(Protos.floatPort(bound.get(i).name(), wanted.get(i).shape()));
    }
  }

  /**
   * ONNX Runtime keeps a freed tensor until the next one of the same shape, which doubles the peak
   * memory, and its Java API can turn that off only together with in-place operators. It does not
   * infer shapes from a constant that is also an optional input, so the target shapes of Reshape
   * nodes are declared as such.
   */
  private static void hideShapes(Graph graph) {
    graph.prune();
    graph.nodes().stream()
        .flatMap(Graph::withSubgraphs)
        .filter(node -> node.getOpType().equals("Reshape"))
        .filter(node -> graph.constant(node.getInput(0)).isEmpty())
        .flatMap(node -> graph.constant(node.getInput(1)).stream())
        .distinct()
        .forEach(shape -> graph.inputs.add(Protos.portOf(shape)));
  }

  /** The runtime tells only the shapes of a graph's ports, so every tensor is made an output. */
  private static void inferShapes(GraphFile file, Path probe) throws IOException {
    Graph graph = file.graph();
    List<ValueInfoProto> outputs = List.copyOf(graph.outputs);
    graph.outputs.clear();
    for (NodeProto node : graph.nodes()) {
      node.getOutputList().stream()
          .filter(tensor -> !tensor.isEmpty())
          .forEach(tensor -> graph.outputs.add(Protos.port(tensor)));
    }
    file.write(probe);
    graph.outputs.clear();
    graph.outputs.addAll(outputs);
    GraphAnalysis.staticShapes(probe).forEach(graph::setShape);
  }
}
