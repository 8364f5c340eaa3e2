package io.stemline.separation.optimizer;

import io.stemline.separation.optimizer.PixelLoop.Pixels;
import java.util.List;

/** The layers of a U-Net that are one matrix product on a {@link PixelTable}. */
final class PixelProducts {
  private static final int BLOCKS_PER_BATCH = 384;

  /** A product along the width takes enough lines for about this many channels in all. */
  private static final int COLUMNS_PER_BATCH = 192;

  private PixelProducts() {}

  /** A convolution whose stride is the side of its kernels, [output, input, side, side]. */
  static PixelLoop downsample(Graph graph, PixelTable image, float[] kernels, int side) {
    int taps = side * side;
    int inputs = image.channels;
    int outputs = kernels.length / (taps * inputs);
    int height = image.height / side;
    int width = image.width / side;
    PixelLoop loop = newLoop(graph, height * width);
    String blocks = loop.gather(image, blocks(image.height, image.width, side));
    String matrix =
        graph.addConstant(
            Protos.tensor(
                i ->
                    kernels[
                        (i % outputs * inputs + i / outputs % inputs) * taps
                            + i / outputs / inputs],
                (long) taps * inputs,
                outputs));
    String rows = loop.body.reshape(blocks, BLOCKS_PER_BATCH, (long) taps * inputs);
    loop.set(loop.body.add("MatMul", List.of(rows, matrix)), outputs, blocks(height, width, 1));
    return loop;
  }

  /** A transposed convolution of that kind, with kernels [input, output, side, side]. */
  static PixelLoop upsample(Graph graph, PixelTable image, float[] kernels, int side) {
    int taps = side * side;
    int outputs = kernels.length / (taps * image.channels);
    PixelLoop loop = newLoop(graph, image.height * image.width);
    String rows = loop.gather(image, blocks(image.height, image.width, 1));
    String matrix =
        graph.addConstant(
            Protos.tensor(
                i ->
                    kernels[
                        (i / outputs / taps * outputs + i % outputs) * taps + i / outputs % taps],
                image.channels,
                (long) taps * outputs));
    loop.set(
        loop.body.add("MatMul", List.of(rows, matrix)),
        outputs,
        blocks(image.height * side, image.width * side, side));
    return loop;
  }

  /** Starts a loop over whole lines of an image, for {@link #multiplyLines}. */
  static PixelLoop lines(Graph graph, PixelTable image) {
    int lines = Math.min(image.height, Protos.ceilDiv(COLUMNS_PER_BATCH, image.channels));
    PixelLoop loop = new PixelLoop(graph, Protos.ceilDiv(image.height, lines), lines);
    Pixels pixels = columns(image.height, image.width, lines);
    loop.set(loop.gather(image, pixels), image.channels, pixels);
    return loop;
  }

  /** Multiplies each line of each channel with a matrix of the shape [width, new width]. */
  static void multiplyLines(PixelLoop loop, float[] matrix, int height, int newWidth) {
    int width = matrix.length / newWidth;
    String transposed =
        loop.body.addConstant(
            Protos.tensor(i -> matrix[i % width * newWidth + i / width], newWidth, width));
    loop.set(
        loop.body.add("MatMul", List.of(transposed, loop.value())),
        loop.channels(),
        columns(height, newWidth, loop.group()));
  }

  private static PixelLoop newLoop(Graph graph, int blocks) {
    return new PixelLoop(graph, Protos.ceilDiv(blocks, BLOCKS_PER_BATCH), BLOCKS_PER_BATCH / 8);
  }

  /** An image's square blocks, as [block, side, side]. */
  private static Pixels blocks(int height, int width, int side) {
    int taps = side * side;
    int across = width / side;
    return new Pixels(
        BLOCKS_PER_BATCH * taps,
        (batch, index) -> {
          int block = batch * BLOCKS_PER_BATCH + index / taps;
          return PixelTable.pixelAt(
              block / across * side + index % taps / side,
              block % across * side + index % side,
              height,
              width);
        });
  }

  /** Some lines of an image, as [x, line]. */
  private static Pixels columns(int height, int width, int lines) {
    return new Pixels(
        width * lines,
        (batch, index) ->
            PixelTable.pixelAt(batch * lines + index % lines, index / lines, height, width));
  }
}
