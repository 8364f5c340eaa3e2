package io.stemline.audio.flac;

import java.util.Arrays;

/**
 * Encodes one channel of a block as a constant, LPC or verbatim subframe, whichever is shortest.
 */
final class SubframeEncoder {
  private static final int CONSTANT = 0;
  private static final int VERBATIM = 1;
  private static final int PREDICTED = 31 + LinearPredictor.ORDER;
  private static final int PARTITION_ORDER = 4;
  private static final int MAX_RICE_BITS = 14;
  private static final int OVERHEAD_BITS = 15 + LinearPredictor.ORDER * LinearPredictor.WEIGHT_BITS;

  private final BitWriter bits;
  private final LinearPredictor predictor;
  private final int[] errors;
  private final int[] riceBits = new int[1 << PARTITION_ORDER];

  SubframeEncoder(BitWriter bits, int blockFrames) {
    this.bits = bits;
    this.predictor = new LinearPredictor(blockFrames);
    this.errors = new int[blockFrames];
  }

  /**
   * Appends a subframe, which is at most one byte larger than the raw samples of {@code depth}
   * bits.
   */
  void write(int[] samples, int count, int depth) {
    if (Arrays.equals(samples, 0, count - 1, samples, 1, count)) {
      start(CONSTANT, samples, 1, depth);
      return;
    }
    int order = count == errors.length ? PARTITION_ORDER : 0;
    if (count <= LinearPredictor.ORDER
        || plan(samples, count, order) >= (long) (count - LinearPredictor.ORDER) * depth) {
      start(VERBATIM, samples, count, depth);
      return;
    }
    start(PREDICTED, samples, LinearPredictor.ORDER, depth);
    bits.put(LinearPredictor.WEIGHT_BITS - 1, 4);
    bits.put(predictor.shift(), 5);
    for (int weight : predictor.weights()) {
      bits.put(weight, LinearPredictor.WEIGHT_BITS);
    }
    // The two zero bits before the partition order select 4-bit Rice parameters.
    bits.put(order, 6);
    int length = count >> order;
    for (int part = 0; part < 1 << order; part++) {
      bits.put(riceBits[part], 4);
      bits.putRice(
          errors,
          Math.max(LinearPredictor.ORDER, part * length),
          (part + 1) * length,
          riceBits[part]);
    }
  }

  /**
   * Runs the predictor and chooses each partition's Rice parameter. Returns an upper bound on the
   * size in bits.
   */
  private long plan(int[] samples, int count, int order) {
    predictor.fit(samples, count);
    predictor.errors(samples, count, errors);
    long total = OVERHEAD_BITS;
    int length = count >> order;
    for (int part = 0; part < 1 << order; part++) {
      long sum = sum(Math.max(LinearPredictor.ORDER, part * length), (part + 1) * length);
      riceBits[part] = Math.min(MAX_RICE_BITS, 63 - Long.numberOfLeadingZeros((sum / length) | 1));
      total += 4 + length * (riceBits[part] + 1L) + (sum >>> riceBits[part]);
    }
    return total;
  }

  private long sum(int from, int to) {
    long sum = 0;
    for (int i = from; i < to; i++) {
      sum += errors[i];
    }
    return sum;
  }

  private void start(int kind, int[] samples, int rawCount, int depth) {
    bits.put(2L * kind, Byte.SIZE);
    for (int i = 0; i < rawCount; i++) {
      bits.put(samples[i], depth);
    }
  }
}
