package io.stemline.dataset.feature;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;
import java.util.Locale;

/** A spectrogram, as [channel][frame][bin], with SpeechBrain's operations on it. */
public final class Spectrogram {
  /** Of PyTorch's bicubic interpolation. */
  private static final double SHARPNESS = -0.75;

  /** A direction in it. */
  public enum Axis {
    TIME,
    FREQUENCY
  }

  /** A value for each point. */
  public interface Values {
    float at(int channel, int frame, int bin);
  }

  private final float[][][] values;

  public Spectrogram(float[][][] values) {
    this.values = values;
  }

  public float at(int channel, int frame, int bin) {
    return values[channel][frame][bin];
  }

  public int size(Axis axis) {
    return axis == Axis.TIME ? values[0].length : values[0][0].length;
  }

  public DoubleSummaryStatistics statistics() {
    DoubleSummaryStatistics all = new DoubleSummaryStatistics();
    for (float[][] channel : values) {
      for (float[] frame : channel) {
        for (float value : frame) {
          all.accept(value);
        }
      }
    }
    return all;
  }

  /** What leaves at one end comes in at the other. */
  public Spectrogram rolled(Axis axis, int steps) {
    int size = size(axis);
    return map(
        (c, t, k) ->
            along(axis, c, t, k, Math.floorMod((axis == Axis.TIME ? t : k) - steps, size)));
  }

  /** With {@code fill}'s values at the places along the axis that are set in {@code dropped}. */
  public Spectrogram filled(Axis axis, BitSet dropped, Values fill) {
    return map(
        (c, t, k) -> dropped.get(axis == Axis.TIME ? t : k) ? fill.at(c, t, k) : at(c, t, k));
  }

  /**
   * What lies before {@code from} is stretched to end at {@code to}, and the rest to start there.
   */
  public Spectrogram warped(Axis axis, int from, int to) {
    int size = size(axis);
    int[][] places = new int[size][4];
    double[][] weights = new double[size][4];
    for (int i = 0; i < size; i++) {
      int first = i < to ? 0 : from;
      int count = i < to ? from : size - from;
      int made = i < to ? to : size - to;
      double place = made == 1 ? 0 : (double) (i < to ? i : i - to) * (count - 1) / (made - 1);
      for (int tap = 0; tap < 4; tap++) {
        int neighbour = (int) place - 1 + tap;
        places[i][tap] = first + Math.max(0, Math.min(count - 1, neighbour));
        weights[i][tap] = cubic(Math.abs(place - neighbour));
      }
    }
    return map(
        (c, t, k) -> {
          int i = axis == Axis.TIME ? t : k;
          double sum = 0;
          for (int tap = 0; tap < 4; tap++) {
            sum += weights[i][tap] * along(axis, c, t, k, places[i][tap]);
          }
          return (float) sum;
        });
  }

  /** As a NumPy file of 32-bit floats. */
  public byte[] toNpy() {
    String header =
        String.format(
            Locale.ROOT,
            "%-117s\n",
            String.format(
                Locale.ROOT,
                "{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d, %d), }",
                values.length,
                size(Axis.TIME),
                size(Axis.FREQUENCY)));
    int count = values.length * size(Axis.TIME) * size(Axis.FREQUENCY);
    ByteBuffer file =
        ByteBuffer.allocate(10 + header.length() + Float.BYTES * count)
            .order(ByteOrder.LITTLE_ENDIAN);
    file.put("\u0093NUMPY\1\0".getBytes(StandardCharsets.ISO_8859_1));
    file.putShort((short) header.length()).put(header.getBytes(StandardCharsets.US_ASCII));
    FloatBuffer floats = file.asFloatBuffer();
    Arrays.stream(values).flatMap(Arrays::stream).forEach(floats::put);
    return file.array();
  }

  private static double cubic(double distance) {
    return distance <= 1
        ? ((SHARPNESS + 2) * distance - SHARPNESS - 3) * distance * distance + 1
        : SHARPNESS * (((distance - 5) * distance + 8) * distance - 4);
  }

  private float along(Axis axis, int channel, int frame, int bin, int place) {
    return axis == Axis.TIME ? values[channel][place][bin] : values[channel][frame][place];
  }

  private Spectrogram map(Values source) {
    float[][][] result = new float[values.length][size(Axis.TIME)][size(Axis.FREQUENCY)];
    for (int c = 0; c < result.length; c++) {
      for (int t = 0; t < result[c].length; t++) {
        for (int k = 0; k < result[c][t].length; k++) {
          result[c][t][k] = source.at(c, t, k);
        }
      }
    }
    return new Spectrogram(result);
  }
}
