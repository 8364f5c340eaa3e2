package io.stemline.separation.family.streaming;

import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.Stft;
import io.stemline.separation.family.Family;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.nio.FloatBuffer;
import java.util.List;

/** Runs one channel of one track through a streaming network. The input tensors hold the state. */
final class StreamingSeparator implements Family.ChunkSeparator {
  private final StreamingConfig config;
  private final int frames;
  private final Network network;
  private final Tensors tensors;
  private final Stft stft;
  private final float[] spectrum;

  StreamingSeparator(StreamingConfig config, int frames, Network network, Tensors tensors) {
    this.config = config;
    this.frames = frames;
    this.network = network;
    this.tensors = tensors;
    this.stft = config.newStft();
    this.spectrum = new float[2 * stft.bins()];
  }

  @Override
  public Chunk separate(Chunk mixture, List<Integer> stems) {
    float[] samples = mixture.samples()[0];
    float[] separated = new float[samples.length];
    for (int t = 0; t < frames && t * config.fftHop() < mixture.to(); t++) {
      stft.forward(samples, t, spectrum);
      tensors.input(0).put(0, spectrum);
      network.run(tensors);
      tensors.output(0).get(0, spectrum);
      stft.addInverse(spectrum, t, separated);
      // Each state output becomes the state input of the next frame.
      for (int port = 1; port <= config.states().size(); port++) {
        FloatBuffer state = tensors.output(port);
        tensors.input(port).put(0, state, 0, state.capacity());
      }
    }
    return mixture.withSamples(new float[][] {separated});
  }
}
