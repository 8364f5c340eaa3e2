package io.stemline.separation.optimizer;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.OnnxNetwork;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Signature.Port;
import io.stemline.separation.onnx.Tensors;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each rewritten graph is compared with what ONNX Runtime computes from the original. */
class OptimizerTest {
  private static final Path PUBLISHED = StoredCase.of("published", "htdemucs").folder();
  private static final long NO_TILING = Long.MAX_VALUE;

  private final Random random = new Random(0);
  @TempDir Path folder;

  @Test
  void aRoformerLosesItsSlowOperatorsAndRunsInLoops() throws IOException {
    Signature signature = signature(new long[] {1, 34, 24, 2}, new long[] {1, 1, 34, 24, 2});
    Path original = PUBLISHED.resolve("roformer.onnx");
    assertThat(operators(original)).contains("Einsum", "Neg", "Expand");

    List<String> rewritten = rewriteAndCompare(original, signature, 64);

    assertThat(rewritten).contains("Scan").doesNotContain("Einsum", "Neg", "Expand");
  }

  @Test
  void aHybridDemucsLosesItsStftAndItsScatters() throws IOException {
    Path original = PUBLISHED.resolve("htdemucs.onnx");
    Signature inside = signature(new long[] {1, 2, 250}, new long[] {1, 2, 2, 250});
    Optimizer optimizer = new Optimizer(original, inside);
    assertThat(optimizer.denseStftSize()).contains(32);

    optimizer.removeStft(
        new Signature(
            List.of(inside.inputs().get(0), Port.of("spectrum", 1, 4, 16, 32)),
            List.of(inside.outputs().get(0), Port.of("spectra", 1, 2, 4, 16, 32))));
    Path target = folder.resolve("optimized.onnx");
    assertThat(optimizer.write(target, Files.createTempDirectory(folder, "scratch"))).isTrue();

    assertThat(operators(original)).contains("ScatterND");
    assertThat(operators(target)).doesNotContain("ScatterND");
    assertThat(GraphFile.read(target).graph().usedConstants())
        .noneMatch(tensor -> tensor.getDimsList().equals(List.of(17L, 1L, 32L)));
  }

  @ParameterizedTest
  @CsvSource({"8, 24", "1, 1", "7, 13", "33, 30"})
  void chainsOfConvolutionsAgreeForAnyImageSize(long height, long width) throws IOException {
    Graph graph = new Graph();
    String first = graph.add("Relu", List.of(convolve(graph, "x", 32, 40, true)));
    String second = convolve(graph, first, 40, 32, false);
    // This result has two readers, so its Relu must stay a node of its own.
    String third = convolve(graph, second, 32, 32, true);
    graph.addAs("y", "Add", List.of(graph.add("Relu", List.of(third)), third));
    long[] shape = {1, 32, height, width};

    assertThat(rewriteAndCompare(save(graph, shape, shape), signature(shape, shape), NO_TILING))
        .contains("Scan")
        .doesNotContain("Conv");
  }

  /** The layers of an MDX-Net, on images whose sides leave every batch and tile a remainder. */
  @ParameterizedTest
  @CsvSource({"4, 8", "22, 10", "38, 50"})
  void aUnetStaysInItsLoopsFromEndToEnd(long height, long width) throws IOException {
    Graph graph = new Graph();
    AttributeProto swap = Protos.permutation(0, 1, 3, 2);
    AttributeProto halve = Protos.permutation(2, 2).toBuilder().setName("strides").build();
    String first = graph.add("Conv", List.of("x", weights(graph, 32, 4, 1, 1), weights(graph, 32)));
    String top = convolve(graph, graph.add("Transpose", List.of(first), swap), 32, 32, true);
    String narrow = normalize(graph, graph.add("MatMul", List.of(top, weights(graph, height, 3))));
    String wide = normalize(graph, graph.add("MatMul", List.of(narrow, weights(graph, 3, height))));
    String skip = graph.add("Add", List.of(top, wide));
    String down = graph.add("Conv", List.of(skip, weights(graph, 40, 32, 2, 2)), halve);
    String bottom = convolve(graph, down, 40, 40, true);
    String up =
        graph.add(
            "ConvTranspose",
            List.of(bottom, weights(graph, 40, 32, 2, 2), weights(graph, 32)),
            halve);
    String joined =
        convolve(graph, graph.add("Mul", List.of(normalize(graph, up), skip)), 32, 32, true);
    graph.addAs(
        "y",
        "Conv",
        List.of(graph.add("Transpose", List.of(joined), swap), weights(graph, 4, 32, 1, 1)));
    long[] shape = {1, 4, height, width};

    List<String> operators =
        rewriteAndCompare(save(graph, shape, shape), signature(shape, shape), NO_TILING);

    assertThat(operators).doesNotContain("Conv", "ConvTranspose", "BatchNormalization");
    assertThat(Collections.frequency(operators, "Transpose")).isEqualTo(2);
  }

  @Test
  void aNormOverMillionsOfValuesKeepsItsPrecision() throws IOException {
    Graph graph = new Graph();
    String scale = graph.addConstant(Protos.tensor(i -> 2, 1));
    String bias = graph.addConstant(Protos.tensor(i -> 0.5, 1));
    graph.addAs("y", "InstanceNormalization", List.of("x", scale, bias));
    long[] shape = {1, 1, 96 * 85_995};
    Signature signature = signature(shape, shape);
    Path target = folder.resolve("optimized.onnx");
    new Optimizer(save(graph, shape, shape), signature)
        .write(target, Files.createTempDirectory(folder, "scratch"));

    float[] output = run(target, signature)[0];

    double squares = 0;
    for (float value : output) {
      squares += (value - 0.5) * (value - 0.5);
    }
    // Uniform noise has the variance 1/3, and the norm adds 1e-5 to that.
    assertThat(squares / output.length).isCloseTo(4 / (1 + 3e-5), Offset.offset(2e-5));
  }

  @Test
  void aGraphWithNothingToGainIsNotRewritten() throws IOException {
    Graph graph = new Graph();
    graph.addAs("y", "Tanh", List.of(graph.add("Neg", List.of("x"))));
    long[] shape = {1, 4, 8};
    Path target = folder.resolve("optimized.onnx");

    Optimizer optimizer = new Optimizer(save(graph, shape, shape), signature(shape, shape));

    assertThat(optimizer.write(target, Files.createTempDirectory(folder, "scratch"))).isFalse();
    assertThat(target).doesNotExist();
  }

  /** All axes have one length, so a slice along the wrong axis would fit, and give wrong values. */
  @Test
  void tilingKeepsTheResultOfRandomGraphs() throws IOException {
    long[] shape = {6, 6, 6, 6};
    for (int round = 0; round < 40; round++) {
      Graph graph = new Graph();
      List<String> made = new ArrayList<>(List.of("x"));
      for (int step = 0; step < 10; step++) {
        String earlier = made.get(random.nextInt(made.size()));
        made.add(randomOperator(graph, made.get(made.size() - 1), earlier));
      }
      graph.addAs("y", "Add", List.of(graph.add("Tanh", List.of(made.get(10))), made.get(5)));

      assertThat(rewriteAndCompare(save(graph, shape, shape), signature(shape, shape), 12))
          .contains("Scan");
    }
  }

  private String randomOperator(Graph graph, String last, String earlier) {
    int axis = random.nextInt(4);
    AttributeProto along = Protos.intAttribute("axis", axis - 4 * random.nextInt(2));
    List<Long> order = new ArrayList<>(List.of(0L, 1L, 2L, 3L));
    Collections.shuffle(order.subList(random.nextInt(2), 4), random);
    long[] thin = {1, 1, 1, 1};
    thin[axis] = 6;
    String axes = graph.addConstant(Protos.vector(axis));
    return switch (random.nextInt(9)) {
      case 0 -> graph.add("Softmax", List.of(last), along);
      case 1 -> graph.add("Transpose", List.of(last), Protos.permutation(Protos.unboxed(order)));
      case 2 -> graph.add("MatMul", List.of(graph.add("Tanh", List.of(last)), earlier));
      case 3 -> graph.add("MatMul", List.of(weights(graph, 6, 6), last));
      case 4 -> graph.add("Mul", List.of(last, weights(graph, thin)));
      case 5 -> graph.add("Sub", List.of(earlier, graph.add("ReduceSum", List.of(last, axes))));
      case 6 -> graph.add("Conv", List.of(last, weights(graph, 6, 6, 1, 1)));
      case 7 -> {
        String ones = graph.addConstant(Protos.tensor(new float[] {1, 2, 3, 4, 5, 6}, 6));
        yield graph.add(
            "BatchNormalization", List.of(last, weights(graph, 6), ones, weights(graph, 6), ones));
      }
      default -> {
        String both = graph.add("Concat", List.of(last, earlier), along);
        String from = graph.addConstant(Protos.vector(3));
        yield graph.add("Slice", List.of(both, from, graph.addConstant(Protos.vector(9)), axes));
      }
    };
  }

  private String normalize(Graph graph, String image) {
    String variance = graph.addConstant(Protos.tensor(i -> 1 + i, 32));
    List<String> operands =
        List.of(image, weights(graph, 32), weights(graph, 32), weights(graph, 32), variance);
    return graph.add("Relu", List.of(graph.add("BatchNormalization", operands)));
  }

  private String convolve(Graph graph, String image, int inputs, int outputs, boolean bias) {
    List<String> operands = new ArrayList<>(List.of(image, weights(graph, outputs, inputs, 3, 3)));
    if (bias) {
      operands.add(weights(graph, outputs));
    }
    return graph.add(
        "Conv", operands, Protos.permutation(1, 1, 1, 1).toBuilder().setName("pads").build());
  }

  private String weights(Graph graph, long... shape) {
    float[] values = Signals.noise(1, (int) Protos.size(shape), 0.5, random.nextLong())[0];
    return graph.addConstant(Protos.tensor(values, shape));
  }

  private Path save(Graph graph, long[] input, long[] output) throws IOException {
    graph.inputs.add(Protos.floatPort("x", Protos.boxed(input)));
    graph.outputs.add(Protos.floatPort("y", Protos.boxed(output)));
    ModelProto model =
        ModelProto.newBuilder()
            .setIrVersion(8)
            .addOpsetImport(OperatorSetIdProto.newBuilder().setVersion(13))
            .setGraph(graph.toProto().addAllInitializer(graph.usedConstants()))
            .build();
    return Files.write(Files.createTempFile(folder, "original", ".onnx"), model.toByteArray());
  }

  /** Returns the operators of the rewritten graph. */
  private List<String> rewriteAndCompare(Path original, Signature signature, long tileValues)
      throws IOException {
    Path scratch = Files.createTempDirectory(folder, "scratch");
    Path target = scratch.resolve("optimized.onnx");
    assertThat(
            new Optimizer(original, signature)
                .write(target, scratch, new Optimizer.Thresholds(tileValues, 1, 1)))
        .isTrue();
    assertThat(Signals.snrDb(run(original, signature), run(target, signature))).isGreaterThan(90);
    return operators(target);
  }

  private static float[][] run(Path graph, Signature signature) {
    Tensors tensors = new Tensors(signature, 1);
    tensors.input(0).put(0, Signals.noise(1, tensors.input(0).capacity(), 1, 0)[0]);
    try (OnnxNetwork net = OnnxNetwork.load(graph, signature, new Device(null, "of the test"))) {
      net.run(tensors);
    }
    float[][] output = new float[1][tensors.output(0).capacity()];
    tensors.output(0).get(0, output[0]);
    return output;
  }

  private static List<String> operators(Path graph) throws IOException {
    return GraphFile.read(graph).graph().nodes().stream()
        .flatMap(Graph::withSubgraphs)
        .map(NodeProto::getOpType)
        .toList();
  }

  private static Signature signature(long[] input, long[] output) {
    return new Signature(List.of(Port.of("x", input)), List.of(Port.of("y", output)));
  }
}
