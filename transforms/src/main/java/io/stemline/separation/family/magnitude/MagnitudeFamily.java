package io.stemline.separation.family.magnitude;

import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.OverlapAdd;
import io.stemline.audio.dsp.Padding;
import io.stemline.audio.dsp.Window;
import io.stemline.core.error.UsageException;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.Models;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Tensors;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Nets that estimate each stem's STFT magnitudes, as Spleeter's and Open-Unmix's do: {@code x}
 * [batch, channel, frame, bin] to {@code y} [batch, stem, channel, frame, bin], or with bins before
 * frames.
 *
 * <p>A chunk spans whole STFT frames and the hop is whole frames too, so that the chunks' frames
 * are those of one transform over the whole track, and their inverses simply add up. With a centred
 * transform that holds for all but the frames that reach into a chunk's mirrored ends.
 */
public final class MagnitudeFamily implements Family {
  /** In lengths of the model's own chunk. Memory grows with it, and quality does not. */
  private static final int LONGEST_CHUNK = 4;

  private final ModelDescriptor descriptor;
  private final MagnitudeConfig host;
  private final int chunkFrames;
  private final int iterations;
  private final ChunkPlan chunks;

  public MagnitudeFamily(ModelDescriptor descriptor, InferenceOptions tuning) {
    tuning.rejectDenoise(descriptor);
    this.descriptor = descriptor;
    this.host = Models.familyConfig(descriptor, MagnitudeConfig.class);
    if (host.graphStems(descriptor.netStems().size()) == 0) {
      throw new UsageException(
          "The descriptor %s has a residual, so its net_stems need the graph's stems and one more."
              .formatted(descriptor.name()));
    }
    this.iterations = Objects.requireNonNullElse(tuning.wiener(), host.wienerIterations());
    if (iterations < 0 || iterations > MagnitudeConfig.MOST_ITERATIONS) {
      throw new UsageException(
          "--wiener is %d, but must be from 0 to %d."
              .formatted(iterations, MagnitudeConfig.MOST_ITERATIONS));
    }
    int step = Objects.requireNonNullElse(host.frameMultiple(), host.chunkFrames());
    int own = host.chunkFrames() / step;
    int least = (host.leastFrames() + step - 1) / step;
    int most = host.frameMultiple() == null ? 1 : LONGEST_CHUNK * own;
    this.chunkFrames =
        step * tuning.segmentSteps(descriptor, step * host.fftHop(), own, least, most);
    try {
      this.chunks = plan(host, chunkFrames, tuning.overlap());
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          "The chunks of %s cannot fade over so many samples. Lower --overlap or --segment."
              .formatted(descriptor.name()),
          e);
    }
  }

  private static ChunkPlan plan(MagnitudeConfig host, int frames, @Nullable Double overlap) {
    // A centred chunk runs from its first frame's middle to its last one's.
    int hops = host.centred() ? frames - 1 : frames;
    int hopFrames =
        overlap == null
            ? hops - Math.min(host.overlapFrames(), hops / 2)
            : (int) Math.max(1, Math.round(hops * (1 - overlap)));
    float[] taper = host.newStft().taper(frames);
    return ChunkPlan.of(
            taper.length - 2 * host.margin(),
            hopFrames * host.fftHop(),
            host.centred() ? 0 : host.fftSize(),
            hopFrames == hops ? Window.RECTANGULAR : Window.LINEAR_FADE,
            OverlapAdd.PLAIN,
            Padding.ZERO)
        .tapered(Arrays.copyOfRange(taper, host.margin(), taper.length - host.margin()));
  }

  @Override
  public ChunkPlan chunks() {
    return chunks;
  }

  @Override
  public Signature signature() {
    int channels = descriptor.channels();
    int stems = host.graphStems(descriptor.netStems().size());
    boolean binsFirst = host.layout() == MagnitudeConfig.Layout.BINS_FRAMES;
    int rows = binsFirst ? host.bins() : chunkFrames;
    int columns = binsFirst ? chunkFrames : host.bins();
    return new Signature(
        List.of(Signature.Port.of("x", 1, channels, rows, columns)),
        List.of(Signature.Port.of("y", 1, stems, channels, rows, columns)));
  }

  @Override
  public ChunkSeparator newSeparator(Network net) {
    MagnitudeTensors tensors =
        new MagnitudeTensors(new Tensors(signature(), 1), host, descriptor.channels(), chunkFrames);
    return new MagnitudeSeparator(descriptor, host, iterations, net, tensors);
  }

  @Override
  public Map<String, Object> settings() {
    Map<String, Object> settings = new TreeMap<>(Family.super.settings());
    if (iterations != host.wienerIterations()) {
      settings.put("wiener", iterations);
    }
    return settings;
  }
}
