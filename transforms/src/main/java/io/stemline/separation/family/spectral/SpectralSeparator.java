package io.stemline.separation.family.spectral;

import io.stemline.audio.dsp.CentredStft;
import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.Levels;
import io.stemline.separation.family.Family;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.List;

/** Separates a chunk with a spectral network: STFT, inference, optional masking, inverse STFT. */
final class SpectralSeparator implements Family.ChunkSeparator {
  private final SpectralConfig config;
  private final ChunkBoundaries boundaries;
  private final Network network;
  private final Tensors tensors;
  private final CentredStft stft;
  private final TensorLayout.Strides strides;
  private final boolean masks;
  private final float inputGain;
  private final float outputGain;

  /** The mixture, as [channel][frame][bin, complex]. Empty unless the network outputs masks. */
  private final float[][][] spectra;

  /** The output of the first of the two denoising runs. Empty unless denoising. */
  private final float[] firstOutput;

  SpectralSeparator(
      SpectralConfig config,
      ChunkBoundaries boundaries,
      int channels,
      boolean denoise,
      Network network,
      Tensors tensors) {
    this.config = config;
    this.boundaries = boundaries;
    this.network = network;
    this.tensors = tensors;
    this.stft = config.newStft();
    this.strides = config.layout().strides(channels, config.bins(), config.frames());
    this.masks = config.output() == SpectralConfig.Output.MASK;
    this.inputGain = config.inputGain();
    this.outputGain = config.outputGain();
    this.spectra = new float[masks ? channels : 0][config.frames()][2 * config.bins()];
    this.firstOutput = new float[denoise ? tensors.output(0).capacity() : 0];
  }

  @Override
  public Chunk separate(Chunk mixture, List<Integer> stems) {
    int channels = mixture.samples().length;
    float[][] separated = new float[stems.size() * channels][config.chunkSamples()];
    // Any mask of digital silence is digital silence.
    if (!boundaries.hasAudioAfterTrim(mixture) || (masks && isSilent(mixture))) {
      return mixture.withSamples(separated);
    }
    for (int c = 0; c < channels; c++) {
      int channel = c;
      stft.forward(
          boundaries.padded(mixture, c), (t, spectrum) -> writeInput(channel, t, spectrum));
    }
    network.run(tensors);
    if (firstOutput.length > 0) {
      denoise();
    }
    for (int i = 0; i < separated.length; i++) {
      int stem = stems.get(i / channels);
      int channel = i % channels;
      stft.inverse((t, spectrum) -> readOutput(stem, channel, t, spectrum), separated[i]);
      boundaries.applyWeights(separated[i]);
    }
    return mixture.withSamples(separated);
  }

  private static boolean isSilent(Chunk chunk) {
    return Arrays.stream(chunk.samples()).allMatch(c -> Levels.peak(c, c.length) == 0);
  }

  /** The zeroed bins are never written, so they stay as they were allocated. */
  private void writeInput(int channel, int t, float[] spectrum) {
    FloatBuffer input = tensors.input(0);
    int start = strides.start(0, channel, t);
    for (int bin = config.zeroInputBins(); bin < config.bins(); bin++) {
      int at = start + bin * strides.bin();
      input.put(at, inputGain * spectrum[2 * bin]);
      input.put(at + strides.part(), inputGain * spectrum[2 * bin + 1]);
    }
    if (masks) {
      System.arraycopy(spectrum, 0, spectra[channel][t], 0, 2 * config.bins());
    }
  }

  /** Writes (f(x) - f(-x)) / 2 to the output, which cancels noise that is common to both runs. */
  private void denoise() {
    FloatBuffer input = tensors.input(0);
    FloatBuffer output = tensors.output(0);
    output.get(0, firstOutput);
    for (int i = 0; i < input.capacity(); i++) {
      // Unlike -x, this never makes a negative zero, which the next chunk would inherit.
      input.put(i, 0 - input.get(i));
    }
    network.run(tensors);
    for (int i = 0; i < firstOutput.length; i++) {
      output.put(i, (firstOutput[i] - output.get(i)) / 2);
    }
  }

  private void readOutput(int stem, int channel, int t, float[] spectrum) {
    FloatBuffer output = tensors.output(0);
    int start = strides.start(stem, channel, t);
    Arrays.fill(spectrum, 0);
    for (int bin = config.zeroOutputBins(); bin < config.bins(); bin++) {
      int at = start + bin * strides.bin();
      spectrum[2 * bin] = outputGain * output.get(at);
      spectrum[2 * bin + 1] = outputGain * output.get(at + strides.part());
    }
    if (masks) {
      multiply(spectrum, spectra[channel][t]);
    }
  }

  private static void multiply(float[] mask, float[] mixture) {
    for (int i = 0; i < mixture.length; i += 2) {
      float re = mask[i];
      float im = mask[i + 1];
      mask[i] = re * mixture[i] - im * mixture[i + 1];
      mask[i + 1] = re * mixture[i + 1] + im * mixture[i];
    }
  }
}
