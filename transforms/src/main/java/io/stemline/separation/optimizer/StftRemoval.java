package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import io.stemline.separation.onnx.Signature;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Takes the STFT and its inverse out of a hybrid Demucs graph that computes them as dense
 * convolutions. The spectra become an input and an output, and the caller's FFT does the rest. The
 * scatter operators that compute the inverse's window sum disappear with it.
 *
 * @param spectrum the mixture's spectrum, as the network first reads it
 * @param stemSpectra what the frequency branch gives to the inverse STFT
 * @param stemWaveforms what the time branch adds to the result of the inverse STFT
 */
record StftRemoval(int fftSize, String spectrum, String stemSpectra, String stemWaveforms) {
  /** Operators that only move the values of their first input, or of all inputs for Concat. */
  private static final Set<String> MOVES =
      Set.of(
          "Reshape",
          "Squeeze",
          "Unsqueeze",
          "Transpose",
          "Slice",
          "Gather",
          "Pad",
          "Concat",
          "Cast",
          "Identity");

  /** Recognises the transforms by their structure, since names differ between exporters. */
  static Optional<StftRemoval> find(Graph graph) {
    List<NodeProto> forward = transforms(graph, "Conv");
    List<NodeProto> inverse = transforms(graph, "ConvTranspose");
    if (forward.isEmpty() || inverse.isEmpty() || graph.outputs.size() != 1) {
      return Optional.empty();
    }
    Optional<String> spectrum = firstComputedOn(graph, forward);
    Set<String> inverted = dependents(graph, inverse);
    List<String> waveforms =
        graph.producer(graph.outputs.get(0).getName(), "Add").stream()
            .flatMap(sum -> sum.getInputList().stream())
            .filter(term -> !inverted.contains(term))
            .toList();
    if (spectrum.isEmpty() || waveforms.size() != 1) {
      return Optional.empty();
    }
    int fftSize = (int) graph.shape(forward.get(0).getInput(1))[2];
    String stemSpectra = beforeMoves(graph, inverse.get(0).getInput(0));
    return Optional.of(new StftRemoval(fftSize, spectrum.get(), stemSpectra, waveforms.get(0)));
  }

  /** Gives the graph the ports of {@code hybrid}: the waveforms first, and then the spectra. */
  void apply(Graph graph, Signature hybrid) {
    Signature.Port fed = hybrid.inputs().get(1);
    String input = graph.newName();
    graph.inputs.add(Protos.floatPort(input, fed.shape()));
    for (NodeProto node : graph.takeNodes()) {
      if (node.getOutputList().contains(spectrum)) {
        graph.addAs(spectrum, "Identity", List.of(input));
      } else {
        graph.add(node);
      }
    }
    graph.outputs.clear();
    List<String> results = List.of(stemWaveforms, stemSpectra);
    for (int i = 0; i < results.size(); i++) {
      List<Long> shape = hybrid.outputs().get(i).shape();
      graph.outputs.add(
          Protos.floatPort(graph.reshape(results.get(i), Protos.unboxed(shape)), shape));
    }
    graph.prune();
  }

  /** The convolutions with one kernel for each bin of a real FFT. */
  private static List<NodeProto> transforms(Graph graph, String operator) {
    return graph.nodes().stream()
        .filter(node -> node.getOpType().equals(operator))
        .filter(node -> graph.constant(node.getInput(1)).filter(StftRemoval::isDft).isPresent())
        .toList();
  }

  private static boolean isDft(TensorProto kernels) {
    List<Long> shape = kernels.getDimsList();
    return shape.size() == 3 && shape.get(1) == 1 && shape.get(0) == shape.get(2) / 2 + 1;
  }

  /** Follows the outputs of {@code sources} to the first operator that computes with them. */
  private static Optional<String> firstComputedOn(Graph graph, List<NodeProto> sources) {
    Set<String> moved = new HashSet<>(sources.stream().map(node -> node.getOutput(0)).toList());
    for (NodeProto node : graph.nodes()) {
      Optional<String> read = node.getInputList().stream().filter(moved::contains).findFirst();
      if (read.isPresent() && MOVES.contains(node.getOpType())) {
        moved.addAll(node.getOutputList());
      } else if (read.isPresent() && !node.getOpType().equals("Shape")) {
        return read;
      }
    }
    return Optional.empty();
  }

  private static String beforeMoves(Graph graph, String tensor) {
    return graph
        .producer(tensor)
        .filter(node -> MOVES.contains(node.getOpType()))
        .map(node -> beforeMoves(graph, node.getInput(0)))
        .orElse(tensor);
  }

  /** The tensors whose values depend on those of {@code sources}. */
  private static Set<String> dependents(Graph graph, List<NodeProto> sources) {
    Set<String> found = new HashSet<>(sources.stream().map(node -> node.getOutput(0)).toList());
    for (NodeProto node : graph.nodes()) {
      if (!node.getOpType().equals("Shape") && Graph.reads(node).anyMatch(found::contains)) {
        found.addAll(node.getOutputList());
      }
    }
    return found;
  }
}
