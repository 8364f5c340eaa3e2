package io.stemline.separation.family.spectral;

import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Signature.Port;
import java.util.List;

/** The memory layout of a complex spectrogram in a network's tensors. */
enum TensorLayout {
  /**
   * MDX-Net's layout: [batch, 2 * channel + part, bin, frame], where part 0 is real and 1 is
   * imaginary. The output has a stem axis after the batch axis only if there are several stems.
   */
  PLANES,
  /**
   * The RoFormer layout: [batch, channels * bin + channel, frame, part]. The output always has a
   * stem axis.
   */
  INTERLEAVED;

  /** The distance, in floats, between neighbouring elements along each axis. */
  record Strides(int stem, int channel, int bin, int frame, int part) {
    /** The offset of the real part of a frame's lowest bin. */
    int start(int s, int c, int t) {
      return s * stem + c * channel + t * frame;
    }
  }

  Strides strides(int channels, int bins, int frames) {
    int plane = bins * frames;
    int stem = 2 * channels * plane;
    return this == PLANES
        ? new Strides(stem, 2 * plane, frames, 1, plane)
        : new Strides(stem, 2 * frames, 2 * channels * frames, 2, 1);
  }

  Signature signature(int stems, int channels, int bins, int frames) {
    if (this == INTERLEAVED) {
      long rows = (long) channels * bins;
      return new Signature(
          List.of(Port.of("spec", 1, rows, frames, 2)),
          List.of(Port.of("mask", 1, stems, rows, frames, 2)));
    }
    long planes = 2L * channels;
    return new Signature(
        List.of(Port.of("input", 1, planes, bins, frames)),
        List.of(
            stems == 1
                ? Port.of("output", 1, planes, bins, frames)
                : Port.of("output", 1, stems, planes, bins, frames)));
  }
}
