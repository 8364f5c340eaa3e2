package io.stemline.separation.family.spectral;

import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Signature.Port;
import java.util.List;

/** The order of a complex spectrogram's numbers in a net's tensors. */
enum TensorLayout {
  /**
   * MDX-Net's: [batch, 2 * channel + part, bin, frame], where part 0 is real and 1 imaginary. The
   * answer has an axis of stems after the batch only if there are several.
   */
  PLANES,
  /**
   * The RoFormers': [batch, channels * bin + channel, frame, part], and always an axis of stems.
   */
  INTERLEAVED;

  /** How many floats apart the neighbours along each axis are. */
  record Strides(int stem, int channel, int bin, int frame, int part) {
    /** The place of the real part of a frame's lowest bin. */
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
