package io.stemline.separation.optimizer;

import java.util.Arrays;

/**
 * An image tensor in the shape [row, channel]. Each pixel has one row, in any order, and one more
 * row holds zeros. Loops read it by index, so padding and transposing an image cost nothing.
 */
final class PixelTable {
  /** Stands for any pixel outside the image. */
  static final int OUTSIDE = -1;

  final String tensor;
  final int channels;
  final int height;
  final int width;

  private final int[] rows;
  private final int zeroRow;

  /** {@code rows} has the row of each pixel, line by line. */
  PixelTable(String tensor, int channels, int height, int[] rows, int zeroRow) {
    this.tensor = tensor;
    this.channels = channels;
    this.height = height;
    this.width = rows.length / height;
    this.rows = rows;
    this.zeroRow = zeroRow;
  }

  /** The number of a pixel, counted line by line. */
  static int pixelAt(int y, int x, int height, int width) {
    return y < 0 || y >= height || x < 0 || x >= width ? OUTSIDE : y * width + x;
  }

  int pixelAt(int y, int x) {
    return pixelAt(y, x, height, width);
  }

  int rowOf(int pixel) {
    return pixel == OUTSIDE ? zeroRow : rows[pixel];
  }

  /** The same tensor, as an image whose height and width are swapped. */
  PixelTable transposed() {
    int[] swapped = new int[rows.length];
    Arrays.setAll(swapped, i -> rows[i % height * width + i / height]);
    return new PixelTable(tensor, channels, width, swapped, zeroRow);
  }
}
