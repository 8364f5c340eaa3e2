package io.stemline.families.streaming;

import io.stemline.dsp.ChunkPlan;
import io.stemline.dsp.OverlapAdd;
import io.stemline.dsp.Padding;
import io.stemline.dsp.Stft;
import io.stemline.dsp.Window;
import io.stemline.error.UsageException;
import io.stemline.family.Family;
import io.stemline.family.Tuning;
import io.stemline.inference.Net;
import io.stemline.inference.Signature;
import io.stemline.inference.Signature.Port;
import io.stemline.inference.Tensors;
import io.stemline.model.ModelDescriptor;
import io.stemline.model.Models;
import java.util.ArrayList;
import java.util.List;

/**
 * Mono nets that take one frame of a centred STFT and their own state, as GTCRN does: {@code mix}
 * [1, bin, 1, complex] to one stem's {@code enh} of the same shape.
 *
 * <p>The chunks' frames are those of one transform over the whole track, each in exactly one chunk.
 */
public final class StreamingFamily implements Family {
  /** STFT frames that a thread takes on at a time. */
  private static final int CHUNK_FRAMES = 64;

  private final StreamingHost host;
  private final ChunkPlan chunks;

  public StreamingFamily(ModelDescriptor descriptor, Tuning tuning) {
    tuning.refuseWiener(descriptor);
    tuning.refuseDenoise(descriptor);
    if (tuning.segmentS() != null || tuning.overlap() != null) {
      throw new UsageException(
          "%s goes through a track frame by frame. Leave out --segment and --overlap."
              .formatted(descriptor.name()));
    }
    if (descriptor.channels() != 1 || descriptor.netStems().size() != 1) {
      throw new UsageException(
          "The descriptor %s is not valid: a streaming net has 1 channel, and 1 stem in net_stems."
              .formatted(descriptor.name()));
    }
    this.host = Models.hostSettings(descriptor, StreamingHost.class);
    Stft stft = host.newStft();
    this.chunks =
        ChunkPlan.of(
                stft.span(CHUNK_FRAMES),
                CHUNK_FRAMES * host.fftHop(),
                host.fftSize() / 2,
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
    int bins = host.fftSize() / 2 + 1;
    List<Port> inputs = new ArrayList<>(List.of(Port.of("mix", 1, bins, 1, 2)));
    List<Port> outputs = new ArrayList<>(List.of(Port.of("enh", 1, bins, 1, 2)));
    for (StreamingHost.State state : host.states()) {
      inputs.add(new Port(state.input(), state.shape()));
      outputs.add(new Port(state.output(), state.shape()));
    }
    return new Signature(inputs, outputs);
  }

  @Override
  public ChunkSeparator newSeparator(Net net) {
    return new StreamingSeparator(host, CHUNK_FRAMES, net, new Tensors(signature(), 1));
  }

  @Override
  public boolean carriesState() {
    return true;
  }
}
