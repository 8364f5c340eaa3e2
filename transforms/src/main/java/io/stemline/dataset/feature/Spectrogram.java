package io.stemline.dataset.feature;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;

/** A spectrogram, indexed as [channel][frame][bin], with SpeechBrain's augmentation operations. */
public final class Spectrogram {
  /** The kernel coefficient of PyTorch's bicubic interpolation. */
  private static final double BICUBIC_A = -0.75;

  /** An axis of a spectrogram. */
  public enum Axis {
    TIME,
    FREQUENCY
  }

  /** Supplies a value for each point of a spectrogram. */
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

  /** Returns a copy shifted circularly along an axis. */
  public Spectrogram rolled(Axis axis, int steps) {
    int size = size(axis);
    return map(
        (c, t, k) ->
            along(axis, c, t, k, Math.floorMod((axis == Axis.TIME ? t : k) - steps, size)));
  }

  /** Returns a copy with {@code fill}'s values at the indexes that are set in {@code dropped}. */
  public Spectrogram filled(Axis axis, BitSet dropped, Values fill) {
    return map(
        (c, t, k) -> dropped.get(axis == Axis.TIME ? t : k) ? fill.at(c, t, k) : at(c, t, k));
  }

  /**
   * Returns a warped copy in which index {@code from} moves to {@code to}. The parts before and
   * after that index are stretched to fit, with bicubic interpolation.
   */
  public Spectrogram warped(Axis axis, int from, int to) {
    int size = size(axis);
    int[][] indexes = new int[size][4];
    double[][] weights = new double[size][4];
    for (int i = 0; i < size; i++) {
      int first = i < to ? 0 : from;
      int count = i < to ? from : size - from;
      int newCount = i < to ? to : size - to;
      double position =
          newCount == 1 ? 0 : (double) (i < to ? i : i - to) * (count - 1) / (newCount - 1);
      for (int tap = 0; tap < 4; tap++) {
        int neighbour = (int) position - 1 + tap;
        indexes[i][tap] = first + Math.max(0, Math.min(count - 1, neighbour));
        weights[i][tap] = cubic(Math.abs(position - neighbour));
      }
    }
    return map(
        (c, t, k) -> {
          int i = axis == Axis.TIME ? t : k;
          double sum = 0;
          for (int tap = 0; tap < 4; tap++) {
            sum += weights[i][tap] * along(axis, c, t, k, indexes[i][tap]);
          }
          return (float) sum;
        });
  }

  /** Encodes the spectrogram as a NumPy {@code .npy} file of 32-bit floats. */
  public byte[] toNpy() {
    String shape = values.length + ", " + size(Axis.TIME) + ", " + size(Axis.FREQUENCY);
    String fields = "{'descr': '<f4', 'fortran_order': False, 'shape': (" + shape + "), }";
    String header = String.format("%-117s", fields) + "\n";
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
        ? ((BICUBIC_A + 2) * distance - BICUBIC_A - 3) * distance * distance + 1
        : BICUBIC_A * (((distance - 5) * distance + 8) * distance - 4);
  }

  private float along(Axis axis, int channel, int frame, int bin, int position) {
    return axis == Axis.TIME ? values[channel][position][bin] : values[channel][frame][position];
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
