package io.stemline.separation.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.separation.onnx.Signature.Port;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class GraphPortsTest {
  private static final Port Y = Port.of("y", 1, 8);

  private static GraphPorts.Tensor tensor(String name, long... shape) {
    return new GraphPorts.Tensor(name, "FLOAT", Port.of(name, shape).shape());
  }

  private static GraphPorts.Binding bind(List<Port> ports, GraphPorts.Tensor... inputs) {
    return new GraphPorts(
            List.of(inputs), List.of(tensor("aux", 3), tensor("out", -1, 8)), Map.of())
        .bind(new Signature(ports, List.of(Y)), "net.onnx");
  }

  private static List<String> names(List<Port> ports, GraphPorts.Tensor... inputs) {
    return bind(ports, inputs).inputs().stream().map(GraphPorts.Tensor::name).toList();
  }

  @Test
  void aPortIsBoundByNameElseByShapeElseByPosition() {
    List<Port> alike = List.of(Port.of("a", 1, 4), Port.of("b", 1, 4));
    assertThat(names(alike, tensor("b", 1, 4), tensor("q", 1, 4))).containsExactly("q", "b");
    assertThat(names(alike, tensor("q", 1, 4), tensor("p", 1, 4))).containsExactly("q", "p");
    List<Port> unlike = List.of(Port.of("a", 1, 4), Port.of("b", 1, 6));
    assertThat(names(unlike, tensor("p", -1, -1), tensor("q", 1, 4))).containsExactly("q", "p");
  }

  @Test
  void anInputThatNothingFeedsIsRefused() {
    assertThatThrownBy(() -> bind(List.of(Port.of("x", 1, 4)), tensor("x", 1, 4), tensor("h", 2)))
        .hasMessageContaining("net.onnx also takes h FLOAT [2]");
  }

  @Test
  void aMisfitShowsBothShapes() {
    assertThatThrownBy(() -> bind(List.of(Port.of("x", 1, 4)), tensor("mix", -1, 5)))
        .hasMessageContainingAll("x FLOAT [1, 4]", "mix FLOAT [any, 5]");
  }

  @Test
  void stateIsNotTakenForABatch() {
    Port x = Port.of("x", 1, 4);
    assertThat(bind(List.of(x), tensor("x", -1, 4)).takesBatches()).isTrue();
    assertThat(bind(List.of(x), tensor("x", 1, 4)).takesBatches()).isFalse();
    assertThat(
            bind(List.of(x, Port.of("h", 2, 1)), tensor("x", -1, 4), tensor("h", -1, 1))
                .takesBatches())
        .isFalse();
  }
}
