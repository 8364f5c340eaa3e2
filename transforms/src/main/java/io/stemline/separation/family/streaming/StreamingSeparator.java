package io.stemline.separation.family.streaming;

import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.Stft;
import io.stemline.separation.family.Family;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.nio.FloatBuffer;
import java.util.List;

/** One channel of one track through a streaming net. Its input tensors hold the state. */
final class StreamingSeparator implements Family.ChunkSeparator {
  private final StreamingConfig host;
  private final int frames;
  private final Network net;
  private final Tensors tensors;
  private final Stft stft;
  private final float[] spectrum;

  StreamingSeparator(StreamingConfig host, int frames, Network net, Tensors tensors) {
    this.host = host;
    this.frames = frames;
    this.net = net;
    this.tensors = tensors;
    this.stft = host.newStft();
    this.spectrum = new float[2 * stft.bins()];
  }

  @Override
  public Chunk separate(Chunk mixture, List<Integer> stems) {
    float[] samples = mixture.samples()[0];
    float[] separated = new float[samples.length];
    for (int t = 0; t < frames && t * host.fftHop() < mixture.to(); t++) {
      stft.forward(samples, t, spectrum);
      tensors.input(0).put(0, spectrum);
      net.run(tensors);
      tensors.output(0).get(0, spectrum);
      stft.addInverse(spectrum, t, separated);
      carryState();
    }
    return mixture.with(new float[][] {separated});
  }

  private void carryState() {
    for (int port = 1; port <= host.states().size(); port++) {
      FloatBuffer state = tensors.output(port);
      tensors.input(port).put(0, state, 0, state.capacity());
    }
  }
}
