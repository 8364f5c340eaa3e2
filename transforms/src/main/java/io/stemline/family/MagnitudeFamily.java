package io.stemline.family;

import io.stemline.dsp.ChunkPlan;
import io.stemline.dsp.OverlapAdd;
import io.stemline.dsp.Padding;
import io.stemline.dsp.Stft;
import io.stemline.dsp.Window;
import io.stemline.error.UsageException;
import io.stemline.inference.Net;
import io.stemline.inference.Signature;
import io.stemline.inference.Tensors;
import io.stemline.model.ModelDescriptor;
import io.stemline.model.Models;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Nets that estimate each stem's STFT magnitudes, as Spleeter's do: {@code x} [batch, channel,
 * frame, bin] to {@code y} [batch, stem, channel, frame, bin].
 *
 * <p>A chunk spans whole STFT frames and the hop is whole frames too, so that the chunks' frames
 * are those of one transform over the whole track, and their inverses simply add up.
 */
final class MagnitudeFamily implements Family {
  /** In lengths of the model's own chunk. Memory grows with it, and quality does not. */
  private static final int LONGEST_CHUNK = 4;

  private static final double MOST_OVERLAP = 0.9;

  private final ModelDescriptor descriptor;
  private final MagnitudeHost host;
  private final int chunkFrames;
  private final ChunkPlan chunks;

  MagnitudeFamily(ModelDescriptor descriptor, @Nullable Double segmentS, @Nullable Double overlap) {
    this.descriptor = descriptor;
    this.host = Models.hostSettings(descriptor, MagnitudeHost.class);
    this.chunkFrames =
        segmentS == null ? host.chunkFrames() : framesFor(descriptor, host, segmentS);
    if (overlap != null && !(overlap >= 0 && overlap <= MOST_OVERLAP)) {
      throw new UsageException(
          "--overlap is %s, but must be from 0 to %s.".formatted(overlap, MOST_OVERLAP));
    }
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
    int stems = descriptor.stems().size();
    return new Signature(
        List.of(Signature.Port.of("x", 1, channels, chunkFrames, host.bins())),
        List.of(Signature.Port.of("y", 1, stems, channels, chunkFrames, host.bins())));
  }

  @Override
  public ChunkSeparator newSeparator(Net net) {
    return new MagnitudeSeparator(descriptor, host, chunkFrames, net, new Tensors(signature(), 1));
  }

  /** The nearest length that the net takes. */
  private static int framesFor(ModelDescriptor descriptor, MagnitudeHost host, double segmentS) {
    Integer multiple = host.frameMultiple();
    int step = multiple == null ? host.chunkFrames() : multiple;
    int mostSteps = multiple == null ? 1 : LONGEST_CHUNK * host.chunkFrames() / step;
    double stepS = (double) step * host.fftHop() / descriptor.sampleRate();
    // The bounds are those that the message shows, so that a value copied from it is taken.
    double least = Math.floor(10 * stepS) / 10;
    double most = Math.ceil(10 * stepS * mostSteps) / 10;
    if (!(segmentS > 0 && segmentS >= least && segmentS <= most)) {
      throw new UsageException(
          "--segment is %s, but %s takes from %s to %s seconds."
              .formatted(segmentS, descriptor.name(), least, most));
    }
    return step * (int) Math.max(1, Math.min(mostSteps, Math.round(segmentS / stepS)));
  }
}
