package io.stemline.families.magnitude;

import io.stemline.dsp.ChunkPlan;
import io.stemline.dsp.OverlapAdd;
import io.stemline.dsp.Padding;
import io.stemline.dsp.Stft;
import io.stemline.dsp.Window;
import io.stemline.family.Family;
import io.stemline.family.Tuning;
import io.stemline.inference.Net;
import io.stemline.inference.Signature;
import io.stemline.inference.Tensors;
import io.stemline.model.ModelDescriptor;
import io.stemline.model.Models;
import java.util.List;
import java.util.Objects;

/**
 * Nets that estimate each stem's STFT magnitudes, as Spleeter's do: {@code x} [batch, channel,
 * frame, bin] to {@code y} [batch, stem, channel, frame, bin].
 *
 * <p>A chunk spans whole STFT frames and the hop is whole frames too, so that the chunks' frames
 * are those of one transform over the whole track, and their inverses simply add up.
 */
public final class MagnitudeFamily implements Family {
  /** In lengths of the model's own chunk. Memory grows with it, and quality does not. */
  private static final int LONGEST_CHUNK = 4;

  private final ModelDescriptor descriptor;
  private final MagnitudeHost host;
  private final int chunkFrames;
  private final ChunkPlan chunks;

  public MagnitudeFamily(ModelDescriptor descriptor, Tuning tuning) {
    tuning.refuseDenoise(descriptor);
    this.descriptor = descriptor;
    this.host = Models.hostSettings(descriptor, MagnitudeHost.class);
    int step = Objects.requireNonNullElse(host.frameMultiple(), host.chunkFrames());
    int own = host.chunkFrames() / step;
    int most = host.frameMultiple() == null ? 1 : LONGEST_CHUNK * own;
    this.chunkFrames = step * tuning.segmentSteps(descriptor, step * host.fftHop(), own, 1, most);
    Double overlap = tuning.overlap();
    int hopFrames =
        (int) Math.max(1, Math.round(chunkFrames * (1 - (overlap == null ? 0 : overlap))));
    Stft stft = host.newStft();
    this.chunks =
        ChunkPlan.of(
                stft.span(chunkFrames),
                hopFrames * host.fftHop(),
                host.fftSize(),
                hopFrames == chunkFrames ? Window.RECTANGULAR : Window.LINEAR_FADE,
                OverlapAdd.PLAIN,
                Padding.ZERO)
            .tapered(stft.taper(chunkFrames));
  }

  @Override
  public ChunkPlan chunks() {
    return chunks;
  }

  @Override
  public Signature signature() {
    int channels = descriptor.channels();
    int stems = descriptor.netStems().size();
    return new Signature(
        List.of(Signature.Port.of("x", 1, channels, chunkFrames, host.bins())),
        List.of(Signature.Port.of("y", 1, stems, channels, chunkFrames, host.bins())));
  }

  @Override
  public ChunkSeparator newSeparator(Net net) {
    return new MagnitudeSeparator(descriptor, host, chunkFrames, net, new Tensors(signature(), 1));
  }
}
