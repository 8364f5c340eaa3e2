package io.stemline.separation.render;

import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.LevelMeter;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.mux.StemFileWriter;
import io.stemline.audio.recording.Spool;
import io.stemline.audio.tags.Metadata;
import io.stemline.core.serialization.Sha256;
import io.stemline.separation.engine.StemPlan;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Encodes and measures one track's stems, as a file each or as one Native Instruments stem file.
 *
 * @param signals opens a stem by name, or the mixture for a stem file
 * @param limit the magnitude at which samples are clipped; infinity if none exceeds it
 */
record StemEncoder(
    Encoding encoding,
    int rate,
    float limit,
    Metadata metadata,
    Function<String, AudioStream> signals,
    Path scratch) {

  /** Writes the files to the scratch folder, and returns the stems in the order of their names. */
  List<RenderedTrack.Stem> encode(List<String> names) throws IOException {
    if (encoding.format() == Encoding.Format.STEM_MP4) {
      return encodeTogether(names);
    }
    List<RenderedTrack.Stem> stems = new ArrayList<>();
    for (String name : names) {
      stems.add(encodeAlone(name));
    }
    return stems;
  }

  private RenderedTrack.Stem encodeAlone(String name) throws IOException {
    Path file = fileOf(name);
    MeteredSignal stem = new MeteredSignal(signals.apply(name), rate, limit);
    try (AudioEncoder encoder =
        AudioEncoder.create(file, encoding, rate, stem.block.length, metadata.withStem(name))) {
      for (int count; (count = stem.next()) > 0; ) {
        encoder.write(stem.block, count);
      }
      encoder.finish();
    }
    return describe(name, stem, file, Sha256.of(file), null);
  }

  private List<RenderedTrack.Stem> encodeTogether(List<String> names) throws IOException {
    Path file = fileOf(StemFileLayout.BASE_NAME);
    List<Optional<String>> positions = StemFileLayout.positions(names);
    List<String> labels =
        IntStream.range(0, positions.size())
            .mapToObj(at -> StemFileLayout.label(positions.get(at), at))
            .toList();
    MeteredSignal mix = stereo(StemPlan.MIXTURE);
    List<Optional<MeteredSignal>> streams =
        positions.stream().map(name -> name.map(this::stereo)).toList();
    float[][] silence = new float[StemFileWriter.CHANNELS][Spool.BLOCK_FRAMES];
    int kbps = Objects.requireNonNull(encoding.bitrateKbps());
    try (StemFileWriter writer = new StemFileWriter(file, labels, rate, kbps, metadata)) {
      for (int count; (count = mix.next()) > 0; ) {
        writer.write(0, mix.block, count);
        for (int at = 0; at < streams.size(); at++) {
          MeteredSignal stem = streams.get(at).orElse(null);
          if (stem == null) {
            writer.write(1 + at, silence, count);
          } else {
            writer.write(1 + at, stem.block, stem.next());
          }
        }
      }
      writer.finish();
    }
    String sha256 = Sha256.of(file);
    List<RenderedTrack.Stem> stems = new ArrayList<>();
    for (String name : names) {
      int at = positions.indexOf(Optional.of(name));
      stems.add(describe(name, streams.get(at).orElseThrow(), file, sha256, 1 + at));
    }
    return stems;
  }

  private MeteredSignal stereo(String name) {
    AudioStream signal = signals.apply(name);
    return new MeteredSignal(
        Mixer.convertChannels(signal, signal.channels(), StemFileWriter.CHANNELS), rate, limit);
  }

  private Path fileOf(String name) {
    return scratch.resolve(name + "." + encoding.extension());
  }

  private RenderedTrack.Stem describe(
      String name, MeteredSignal stem, Path file, String sha256, @Nullable Integer stream)
      throws IOException {
    return new RenderedTrack.Stem(
        name,
        String.valueOf(file.getFileName()),
        Files.size(file),
        sha256,
        rate,
        stem.levels.frames(),
        stem.levels,
        stem.clipped,
        stream);
  }

  /** Reads a signal block by block, clips it, and measures the result. */
  private static final class MeteredSignal {
    final float[][] block;
    final LevelMeter levels;
    long clipped;
    private final AudioStream source;
    private final float limit;

    MeteredSignal(AudioStream source, int rate, float limit) {
      this.source = source;
      this.limit = limit;
      block = new float[source.channels()][Spool.BLOCK_FRAMES];
      levels = new LevelMeter(rate, source.channels());
    }

    /** Fills the block, and returns its number of sample frames, which is 0 at the end. */
    int next() throws IOException {
      int count = source.read(block, 0, Spool.BLOCK_FRAMES);
      if (Float.isFinite(limit)) {
        for (float[] channel : block) {
          clipped += Levels.clamp(channel, count, limit);
        }
      }
      levels.add(block, count);
      return count;
    }
  }
}
