package io.stemline.separation.optimizer;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntBinaryOperator;

/**
 * Builds a loop that computes a {@link PixelTable} in batches that fit the processor's cache. One
 * more iteration reads only zeros and adds no bias, and so writes the table's row of zeros.
 */
final class PixelLoop {
  /** Lists pixels for each iteration. */
  record Pixels(int count, IntBinaryOperator byIterationAndIndex) {
    int get(int iteration, int index) {
      return byIterationAndIndex.applyAsInt(iteration, index);
    }
  }

  final Graph body;

  private final Graph graph;
  private final int iterations;
  private final int group;
  private final List<String> scanned = new ArrayList<>();
  private final String isReal;
  private String value = "";
  private int channels;
  private Pixels pixels = new Pixels(0, (iteration, index) -> PixelTable.OUTSIDE);

  /**
   * Starts an empty loop.
   *
   * @param group divides the number of pixels in each iteration. Constants are repeated that often,
   *     since the runtime broadcasts long rows faster than short ones.
   */
  PixelLoop(Graph graph, int iterations, int group) {
    this.graph = graph;
    this.body = graph.newBody();
    this.iterations = iterations;
    this.group = group;
    float[] flags = new float[iterations + 1];
    Arrays.fill(flags, 0, iterations, 1);
    this.isReal = scan(graph.addConstant(Protos.tensor(flags, flags.length, 1)));
  }

  int group() {
    return group;
  }

  int channels() {
    return channels;
  }

  String value() {
    return value;
  }

  /** Reads pixels of a table, as [pixel, channel]. */
  String gather(PixelTable table, Pixels wanted) {
    int count = wanted.count();
    int[] rows = new int[(iterations + 1) * count];
    Arrays.setAll(
        rows,
        i ->
            table.rowOf(
                i / count < iterations ? wanted.get(i / count, i % count) : PixelTable.OUTSIDE));
    String indices = graph.addSharedConstant(Protos.tensor(rows, iterations + 1L, count));
    return body.add("Gather", List.of(table.tensor, scan(indices)));
  }

  /** Makes {@code tensor} the result so far. It has the channels of each pixel in turn. */
  void set(String tensor, int newChannels, Pixels newPixels) {
    channels = newChannels;
    pixels = newPixels;
    value = grouped(tensor);
  }

  void apply(String operator) {
    value = body.add(operator, List.of(value));
  }

  /** Combines the result with the same pixels of another table. */
  void apply(String operator, PixelTable other) {
    value = body.add(operator, List.of(value, grouped(gather(other, pixels))));
  }

  void scale(float[] byChannel) {
    value = body.add("Mul", List.of(value, repeated(byChannel)));
  }

  void shift(float[] byChannel) {
    value = body.add("Add", List.of(value, body.add("Mul", List.of(repeated(byChannel), isReal))));
  }

  /** Appends the loop to the graph. */
  PixelTable finish(int height, int width) {
    body.outputs.add(Protos.floatPort(value, 2));
    String stacked = graph.newName();
    graph.addScan(body, scanned, List.of(stacked));
    int count = pixels.count();
    int[] rows = new int[height * width];
    for (int row = 0; row < iterations * count; row++) {
      int pixel = pixels.get(row / count, row % count);
      if (pixel != PixelTable.OUTSIDE) {
        rows[pixel] = row;
      }
    }
    String table = graph.reshape(stacked, (iterations + 1L) * count, channels);
    return new PixelTable(table, channels, height, rows, iterations * count);
  }

  private String scan(String tensor) {
    String slice = body.newName();
    scanned.add(tensor);
    body.inputs.add(Protos.port(slice));
    return slice;
  }

  private String grouped(String tensor) {
    return body.reshape(tensor, pixels.count() / group, (long) group * channels);
  }

  private String repeated(float[] byChannel) {
    float[] repeated = new float[group * channels];
    for (int i = 0; i < repeated.length; i++) {
      repeated[i] = byChannel[i % channels];
    }
    return graph.addConstant(Protos.tensor(repeated, repeated.length));
  }
}
