package io.stemline.separation.family.magnitude;

import io.stemline.separation.onnx.Tensors;
import java.nio.FloatBuffer;

/** Reads and writes a magnitude network's tensors one frame at a time, in either layout. */
final class MagnitudeTensors {
  private final Tensors tensors;
  private final boolean binsFirst;
  private final int channels;
  private final int frames;
  private final int bins;

  MagnitudeTensors(Tensors tensors, MagnitudeConfig config, int channels, int frames) {
    this.tensors = tensors;
    this.binsFirst = config.layout() == MagnitudeConfig.Layout.BINS_FRAMES;
    this.channels = channels;
    this.frames = frames;
    this.bins = config.bins();
  }

  Tensors tensors() {
    return tensors;
  }

  int frames() {
    return frames;
  }

  void putMixture(int channel, int frame, float[] magnitudes) {
    FloatBuffer input = tensors.input(0);
    int start = start(0, channel, frame);
    if (binsFirst) {
      for (int k = 0; k < bins; k++) {
        input.put(start + k * frames, magnitudes[k]);
      }
    } else {
      input.put(start, magnitudes);
    }
  }

  void getEstimate(int stem, int channel, int frame, float[] magnitudes) {
    FloatBuffer output = tensors.output(0);
    int start = start(stem, channel, frame);
    if (binsFirst) {
      for (int k = 0; k < bins; k++) {
        magnitudes[k] = output.get(start + k * frames);
      }
    } else {
      output.get(start, magnitudes);
    }
  }

  private int start(int stem, int channel, int frame) {
    return (stem * channels + channel) * frames * bins + (binsFirst ? frame : frame * bins);
  }
}
