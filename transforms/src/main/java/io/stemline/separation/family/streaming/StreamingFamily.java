package io.stemline.separation.family.streaming;

import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.OverlapAdd;
import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;
import io.stemline.core.error.UsageException;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.Models;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Signature.Port;
import io.stemline.separation.onnx.Tensors;
import java.util.ArrayList;
import java.util.List;

/**
 * Recurrent mono networks, such as GTCRN, that take one frame of a centred STFT and their state.
 * The input is {@code mix} [1, bin, 1, complex]. The output, {@code enh}, is one stem of the same
 * shape.
 *
 * <p>The frames match those of a single STFT of the whole track. Each is in exactly one chunk.
 */
public final class StreamingFamily implements Family {
  /** The number of STFT frames that a thread processes in one task. */
  private static final int CHUNK_FRAMES = 64;

  private final StreamingConfig config;
  private final ChunkPlan chunks;

  public StreamingFamily(ModelDescriptor descriptor, InferenceOptions options) {
    options.rejectWiener(descriptor);
    options.rejectDenoise(descriptor);
    if (options.segmentS() != null || options.overlap() != null) {
      throw new UsageException(
          "%s processes a track frame by frame. Leave out --segment and --overlap."
              .formatted(descriptor.name()));
    }
    if (descriptor.channels() != 1 || descriptor.netStems().size() != 1) {
      throw new UsageException(
          "The descriptor %s is not valid: a streaming model must have 1 channel, and 1 stem in net_stems."
              .formatted(descriptor.name()));
    }
    this.config = Models.familyConfig(descriptor, StreamingConfig.class);
    Stft stft = config.newStft();
    this.chunks =
        ChunkPlan.of(
                stft.span(CHUNK_FRAMES),
                CHUNK_FRAMES * config.fftHop(),
                config.fftSize() / 2,
                Window.RECTANGULAR,
                OverlapAdd.PLAIN,
                Padding.REFLECT)
            .tapered(stft.taper(CHUNK_FRAMES));
  }

  @Override
  public ChunkPlan chunks() {
    return chunks;
  }

  @Override
  public Signature signature() {
    int bins = config.fftSize() / 2 + 1;
    List<Port> inputs = new ArrayList<>(List.of(Port.of("mix", 1, bins, 1, 2)));
    List<Port> outputs = new ArrayList<>(List.of(Port.of("enh", 1, bins, 1, 2)));
    for (StreamingConfig.State state : config.states()) {
      inputs.add(new Port(state.input(), state.shape()));
      outputs.add(new Port(state.output(), state.shape()));
    }
    return new Signature(inputs, outputs);
  }

  @Override
  public ChunkSeparator newSeparator(Network network) {
    return new StreamingSeparator(config, CHUNK_FRAMES, network, new Tensors(signature(), 1));
  }

  @Override
  public boolean isStateful() {
    return true;
  }
}
