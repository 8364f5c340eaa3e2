package io.stemline.separation.optimizer;

import io.stemline.separation.optimizer.PixelLoop.Pixels;
import java.util.List;

/**
 * A 3x3 convolution by Winograd's algorithm F(4x4, 3x3), which needs a quarter of the
 * multiplications. ONNX Runtime has no such kernel for CPUs, so this is built from matrix products.
 */
final class Winograd {
  /** The side of a tile of the output. */
  private static final int TILE = 4;

  /** The side of the patch of the input that a tile depends on. */
  private static final int PATCH = 6;

  private static final int TILES_PER_BATCH = 48;

  // The transforms for the interpolation points 0, 1, -1, 2, -2 and infinity.
  private static final double[][] INPUT_TRANSFORM = {
    {4, 0, -5, 0, 1, 0},
    {0, -4, -4, 1, 1, 0},
    {0, 4, -4, -1, 1, 0},
    {0, -2, -1, 2, 1, 0},
    {0, 2, -1, -2, 1, 0},
    {0, 4, 0, -5, 0, 1}
  };
  private static final double[][] OUTPUT_TRANSFORM = {
    {1, 1, 1, 1, 1, 0}, {0, 1, -1, 2, -2, 0}, {0, 1, 1, 4, 4, 0}, {0, 1, -1, 8, -8, 1}
  };
  private static final double[][] KERNEL_TRANSFORM = {
    {1 / 4.0, 0, 0},
    {-1 / 6.0, -1 / 6.0, -1 / 6.0},
    {-1 / 6.0, 1 / 6.0, -1 / 6.0},
    {1 / 24.0, 1 / 12.0, 1 / 6.0},
    {1 / 24.0, -1 / 12.0, 1 / 6.0},
    {0, 0, 1}
  };

  private Winograd() {}

  /** Starts a loop that convolves an image with kernels of the shape [output, input, 3, 3]. */
  static PixelLoop convolve(Graph graph, PixelTable image, float[] kernels) {
    int inputs = image.channels;
    int outputs = kernels.length / (9 * inputs);
    int tiles = Protos.ceilDiv(image.height, TILE) * Protos.ceilDiv(image.width, TILE);
    PixelLoop loop = new PixelLoop(graph, Protos.ceilDiv(tiles, TILES_PER_BATCH), TILES_PER_BATCH);
    Graph body = loop.body;
    String patches = loop.gather(image, squares(image, PATCH));
    String transformed = transform(body, INPUT_TRANSFORM, patches, TILES_PER_BATCH * inputs);
    String products =
        body.add(
            "MatMul",
            List.of(
                body.reshape(transformed, PATCH * PATCH, TILES_PER_BATCH, inputs),
                transformKernels(graph, kernels, inputs, outputs)));
    String result = transform(body, OUTPUT_TRANSFORM, products, TILES_PER_BATCH * outputs);
    loop.set(result, outputs, squares(image, TILE));
    return loop;
  }

  /** The squares of pixels that are centred on a batch's tiles, as [side, side, tile]. */
  private static Pixels squares(PixelTable image, int side) {
    int across = Protos.ceilDiv(image.width, TILE);
    int margin = (side - TILE) / 2;
    return new Pixels(
        side * side * TILES_PER_BATCH,
        (batch, index) -> {
          int tile = batch * TILES_PER_BATCH + index % TILES_PER_BATCH;
          int position = index / TILES_PER_BATCH;
          return image.pixelAt(
              tile / across * TILE + position / side - margin,
              tile % across * TILE + position % side - margin);
        });
  }

  /** Applies a matrix along both sides of patches that have the shape [6, 6, values]. */
  private static String transform(Graph body, double[][] matrix, String patches, int values) {
    int side = matrix.length;
    String factor = body.addConstant(Protos.tensor(i -> matrix[i / PATCH][i % PATCH], side, PATCH));
    String half =
        body.add("MatMul", List.of(factor, body.reshape(patches, PATCH, (long) PATCH * values)));
    return body.add("MatMul", List.of(factor, body.reshape(half, side, PATCH, values)));
  }

  /** From [output, input, 3, 3] to [36, input, output]. */
  private static String transformKernels(Graph graph, float[] kernels, int inputs, int outputs) {
    return graph.addConstant(
        Protos.tensor(
            i -> {
              int point = i / (inputs * outputs);
              int first = 9 * (i % outputs * inputs + i / outputs % inputs);
              double sum = 0;
              for (int tap = 0; tap < 9; tap++) {
                sum +=
                    KERNEL_TRANSFORM[point / PATCH][tap / 3]
                        * KERNEL_TRANSFORM[point % PATCH][tap % 3]
                        * kernels[first + tap];
              }
              return sum;
            },
            PATCH * PATCH,
            inputs,
            outputs));
  }
}
