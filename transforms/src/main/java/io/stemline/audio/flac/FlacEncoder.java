package io.stemline.audio.flac;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Encodes a mono or stereo clip in memory. FFmpeg's encoder would take more than half of a dataset
 * job's time, at any setting. This encoder is faster because it tries only one predictor for each
 * block, and omits the optional MD5 signature.
 */
public final class FlacEncoder {
  /** The maximum number of sample frames, which is about 95 s at 44.1 kHz. */
  public static final int MAX_FRAMES = 1 << 22;

  /** The number of sample frames in every block except the last. */
  public static final int BLOCK_FRAMES = 4096;

  /**
   * Floats near this value are one 16-bit step apart. Adding it to a sample therefore rounds the
   * sample, and leaves the integer value in the lowest bits of the sum.
   */
  public static final float ROUNDER = 384;

  private static final int DEPTH = 16;
  private static final int HEADER_BYTES = 64;
  private static final List<Integer> RATE_CODES =
      List.of(
          0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000,
          96_000);

  private static final int LEFT = 0;
  private static final int RIGHT = 1;
  private static final int MID = 2;
  private static final int SIDE = 3;

  /** A FLAC channel assignment: its code in the frame header, and the signals that it stores. */
  private record Assignment(int code, List<Integer> signals) {}

  private static final Assignment MONO = new Assignment(0, List.of(LEFT));
  private static final List<Assignment> STEREO =
      List.of(
          new Assignment(1, List.of(LEFT, RIGHT)),
          new Assignment(8, List.of(LEFT, SIDE)),
          new Assignment(9, List.of(SIDE, RIGHT)),
          new Assignment(10, List.of(MID, SIDE)));

  private final int[][] signals = new int[SIDE + 1][BLOCK_FRAMES];
  private final int rateCode;
  private final BitWriter bits;
  private final SubframeEncoder subframes;
  private int blocks;

  /** Starts a file of exactly {@code frames} sample frames, at most {@link #MAX_FRAMES}. */
  public FlacEncoder(int sampleRate, int channels, int frames) {
    rateCode = Math.max(0, RATE_CODES.indexOf(sampleRate));
    bits =
        new BitWriter(
            frames * channels * (DEPTH + 1) / Byte.SIZE
                + (frames / BLOCK_FRAMES + 2) * HEADER_BYTES);
    subframes = new SubframeEncoder(bits, BLOCK_FRAMES);
    "fLaC".chars().forEach(letter -> bits.put(letter, Byte.SIZE));
    // The header of the only metadata block, STREAMINFO, which has 34 bytes.
    bits.put(0x8000_0022L, 32);
    bits.put(BLOCK_FRAMES, 16);
    bits.put(BLOCK_FRAMES, 16);
    // Zeros mean "unknown", both for the codec frame sizes here and for the MD5 signature below.
    bits.put(0, 48);
    bits.put(sampleRate, 20);
    bits.put(channels - 1, 3);
    bits.put(DEPTH - 1, 5);
    bits.put(frames, 36);
    IntStream.range(0, 4).forEach(word -> bits.put(0, 32));
  }

  /**
   * Appends {@code block[channel][0..frames)}. Samples are rounded to the nearest value, and
   * clipped.
   */
  public void write(float[][] block, int frames) {
    for (int c = 0; c < block.length; c++) {
      quantise(block[c], signals[c], frames);
    }
    Assignment assignment = block.length == 1 ? MONO : bestStereoAssignment(frames);
    int start = bits.written().limit();
    boolean whole = frames == BLOCK_FRAMES;
    bits.put(0xfff8, 16);
    bits.put(whole ? 12 : 7, 4);
    bits.put(rateCode, 4);
    bits.put(assignment.code(), 4);
    // The code for 16 bits, and a reserved zero.
    bits.put(0b1000, 4);
    for (byte part : Character.toString(blocks++).getBytes(StandardCharsets.UTF_8)) {
      bits.put(part, Byte.SIZE);
    }
    bits.put(frames - 1, whole ? 0 : 16);
    bits.put(Checksums.ofHeader(bits.written().position(start)), 8);
    for (int signal : assignment.signals()) {
      subframes.write(signals[signal], frames, signal == SIDE ? DEPTH + 1 : DEPTH);
    }
    bits.align();
    bits.put(Checksums.ofFrame(bits.written().position(start)), 16);
  }

  /** The encoded file. Call this after writing all samples. */
  public ByteBuffer bytes() {
    return bits.written();
  }

  private static void quantise(float[] samples, int[] steps, int frames) {
    int zero = Float.floatToRawIntBits(ROUNDER);
    for (int i = 0; i < frames; i++) {
      int step = Float.floatToRawIntBits(samples[i] + ROUNDER) - zero;
      steps[i] = step == (short) step ? step : samples[i] < 0 ? Short.MIN_VALUE : Short.MAX_VALUE;
    }
  }

  private Assignment bestStereoAssignment(int frames) {
    int[] left = signals[LEFT];
    int[] right = signals[RIGHT];
    int[] mid = signals[MID];
    int[] side = signals[SIDE];
    for (int i = 0; i < frames; i++) {
      mid[i] = (left[i] + right[i]) >> 1;
      side[i] = left[i] - right[i];
    }
    long[] roughness =
        Arrays.stream(signals).mapToLong(signal -> roughness(signal, frames)).toArray();
    return Collections.min(
        STEREO,
        Comparator.comparingLong(
            pair -> roughness[pair.signals().get(0)] * roughness[pair.signals().get(1)]));
  }

  /** A sum of second differences. Its logarithm estimates the bits needed to encode the signal. */
  private static long roughness(int[] samples, int frames) {
    long sum = 1;
    for (int i = 2; i < frames; i += 31) {
      sum += Math.abs(samples[i] - 2 * samples[i - 1] + samples[i - 2]);
    }
    return sum;
  }
}
