package io.stemline.separation.onnx;

import io.stemline.core.error.JobException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The inputs, outputs and metadata that an ONNX file declares, in the file's order. */
public record GraphPorts(List<Tensor> inputs, List<Tensor> outputs, Map<String, String> metadata) {
  /**
   * One input or output.
   *
   * @param shape -1 for a dynamic dimension; empty if the rank is unknown
   */
  public record Tensor(String name, String type, List<Long> shape) {
    static final String FLOAT = "FLOAT";

    boolean fits(Signature.Port port) {
      List<Long> wanted = port.shape();
      return type.equals(FLOAT)
          && (shape.isEmpty()
              || (shape.size() == wanted.size()
                  && IntStream.range(0, shape.size())
                      .allMatch(i -> shape.get(i) < 0 || shape.get(i).equals(wanted.get(i)))));
    }

    @Override
    public String toString() {
      return name + " " + typeAndShape();
    }

    private String typeAndShape() {
      return type + " " + shape.toString().replace("-1", "any");
    }
  }

  /** The graph's tensor for each port of a signature, in the signature's order. */
  public record Binding(List<Tensor> inputs, List<Tensor> outputs, boolean takesBatches) {}

  /**
   * Matches each port to the tensor with the same name, or else to a tensor with a compatible
   * shape. If several tensors are compatible, they are matched in order.
   *
   * @param graph names the file in a message
   * @throws JobException if a port has no matching tensor, or a graph input has no matching port
   */
  public Binding bind(Signature signature, Object graph) {
    List<Tensor> fed = bind(signature.inputs(), inputs, "takes", graph);
    List<Tensor> unbound = inputs.stream().filter(input -> !fed.contains(input)).toList();
    if (!unbound.isEmpty()) {
      throw new JobException(
          "The descriptor feeds only %s, but %s also takes %s. Check its family and host keys."
              .formatted(describe(signature.inputs()), graph, joined(unbound)));
    }
    List<Tensor> read = bind(signature.outputs(), outputs, "gives", graph);
    return new Binding(
        fed, read, isBatched(signature.inputs(), fed) && isBatched(signature.outputs(), read));
  }

  private static List<Tensor> bind(
      List<Signature.Port> ports, List<Tensor> declared, String verb, Object graph) {
    List<Tensor> unnamed =
        declared.stream()
            .filter(tensor -> ports.stream().noneMatch(port -> port.name().equals(tensor.name())))
            .toList();
    List<List<Tensor>> choices = new ArrayList<>();
    for (Signature.Port port : ports) {
      Optional<Tensor> named =
          declared.stream().filter(t -> t.name().equals(port.name())).findAny();
      if (named.isPresent() && !named.get().fits(port)) {
        throw new JobException(
            "The descriptor needs %s to be FLOAT %s, but in %s it is %s. Check its host and stems keys."
                .formatted(port.name(), port.shape(), graph, named.get().typeAndShape()));
      }
      choices.add(named.map(List::of).orElse(unnamed.stream().filter(t -> t.fits(port)).toList()));
    }
    List<Tensor> chosen = new ArrayList<>();
    if (!choose(choices, chosen)) {
      throw new JobException(
          "The descriptor needs a graph that %s %s, but %s %s %s. Check its family, host and stems keys."
              .formatted(verb, describe(ports), graph, verb, joined(declared)));
    }
    return chosen;
  }

  /**
   * Backtracks, because a tensor with dynamic dimensions may be the only match for a later port.
   */
  private static boolean choose(List<List<Tensor>> choices, List<Tensor> chosen) {
    if (chosen.size() == choices.size()) {
      return true;
    }
    for (Tensor tensor : choices.get(chosen.size())) {
      if (!chosen.contains(tensor)) {
        chosen.add(tensor);
        if (choose(choices, chosen)) {
          return true;
        }
        chosen.remove(chosen.size() - 1);
      }
    }
    return false;
  }

  private static boolean isBatched(List<Signature.Port> ports, List<Tensor> tensors) {
    return IntStream.range(0, ports.size())
        .allMatch(
            i -> ports.get(i).shape().indexOf(1L) == 0 && tensors.get(i).shape().indexOf(-1L) == 0);
  }

  private static String describe(List<Signature.Port> ports) {
    return joined(ports.stream().map(p -> new Tensor(p.name(), Tensor.FLOAT, p.shape())).toList());
  }

  private static String joined(List<Tensor> tensors) {
    return tensors.stream().map(Tensor::toString).collect(Collectors.joining(" and "));
  }

  /** Describes the inputs and outputs, for an error message. */
  @Override
  public String toString() {
    return "takes " + joined(inputs) + ", and gives " + joined(outputs);
  }
}
