package io.stemline.separation.family.waveform;

import io.stemline.audio.dsp.Chunk;
import io.stemline.separation.family.Family;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Separates a chunk with a waveform network. A hybrid network's two branches are summed. */
final class WaveformSeparator implements Family.ChunkSeparator {
  private final WaveformPorts ports;
  private final int longestInput;
  private final Network network;
  private final Tensors longest;
  private final @Nullable HybridStft stft;

  WaveformSeparator(WaveformPorts ports, int longestInput, Network network) {
    this.ports = ports;
    this.longestInput = longestInput;
    this.network = network;
    this.longest = new Tensors(ports.signature(longestInput), 1);
    Integer fftSize = ports.config().fftSize();
    this.stft =
        fftSize == null ? null : new HybridStft(fftSize, ports.config().oldPadding(), longestInput);
  }

  @Override
  public Chunk separate(Chunk mixture, List<Integer> stems) {
    int channels = ports.channels();
    int samples = mixture.samples()[0].length;
    int fed = ports.config().lengths() == null ? longestInput : samples;
    Tensors tensors = fed == longestInput ? longest : longest.shortened(ports.signature(fed));
    for (int c = 0; c < channels; c++) {
      // For a fixed-length graph, zero-pad a shorter --segment, as HTDemucs itself does.
      float[] signal =
          fed == samples ? mixture.samples()[c] : Arrays.copyOf(mixture.samples()[c], fed);
      tensors.input(0).put(c * fed, signal);
      if (stft != null) {
        stft.forward(signal, tensors.input(1), c);
      }
    }
    network.run(tensors);
    float[][] separated = new float[stems.size() * channels][samples];
    for (int row = 0; row < separated.length; row++) {
      int made = stems.get(row / channels) * channels + row % channels;
      tensors.output(0).get(made * fed, separated[row]);
      if (stft != null) {
        stft.addInverse(tensors.output(1), made, fed, separated[row]);
      }
    }
    return mixture.withSamples(separated);
  }
}
