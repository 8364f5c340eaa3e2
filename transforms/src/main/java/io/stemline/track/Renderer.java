package io.stemline.track;

import io.stemline.audio.AudioDecoder;
import io.stemline.audio.Resampler;
import io.stemline.dsp.AudioStream;
import io.stemline.error.ErrorCode;
import io.stemline.error.TrackException;
import io.stemline.separation.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;

/** Takes a decoded input to encoded stems in a scratch folder, in two passes over a spool. */
final class Renderer {
  private final TrackSettings settings;
  private final Engine engine;

  Renderer(TrackSettings settings, Engine engine) {
    this.settings = settings;
    this.engine = engine;
  }

  /** A fault of the track is a {@link TrackException}; any other is the scratch space's. */
  Rendition render(TrackInput input, Path scratch) throws IOException {
    AudioDecoder decoder = input.decoder();
    int rate = decoder.sampleRate();
    int stemRate =
        settings.encoding().sampleRateFor(Objects.requireNonNullElse(settings.sampleRate(), rate));
    LongAdder modelNanos = new LongAdder();
    int channels = settings.separation().stems().outputs().size() * input.channels();
    try (Spool spool = new Spool(scratch.resolve("spool"), channels)) {
      try (AudioStream stems =
          Resampler.of(
              settings.separation().apply(engine, input, rate, modelNanos::add), rate, stemRate)) {
        fill(spool, stems);
      }
      long start = System.nanoTime();
      float gain = StemFile.sharedGain(settings, spool.peak());
      List<Rendition.Stem> files = encode(spool, decoder, stemRate, gain, scratch);
      return new Rendition(
          rate,
          decoder.sourceChannels(),
          input.frames(),
          stemRate,
          spool.frames(),
          gain,
          files,
          decoder.warnings(),
          input.decodeS(),
          modelNanos.sum() / 1e9,
          (System.nanoTime() - start) / 1e9);
    }
  }

  private static void fill(Spool spool, AudioStream stems) throws IOException {
    float[][] block = new float[stems.channels()][Spool.BLOCK_FRAMES];
    int count;
    do {
      count = stems.read(block, 0, Spool.BLOCK_FRAMES);
      spool.write(block, count);
      if (!Float.isFinite(spool.peak())) {
        throw new TrackException(
            ErrorCode.MODEL_OUTPUT_INVALID, "the model gave samples that are NaN or infinite");
      }
    } while (count == Spool.BLOCK_FRAMES);
    if (spool.frames() == 0) {
      throw new TrackException(ErrorCode.EMPTY_AUDIO, "it holds no frames");
    }
  }

  private List<Rendition.Stem> encode(
      Spool spool, AudioDecoder decoder, int rate, float gain, Path scratch) throws IOException {
    int channels = decoder.channels();
    List<StemFile> files = new ArrayList<>();
    try {
      for (String stem : settings.separation().stems().names()) {
        files.add(new StemFile(stem, scratch, settings, rate, channels, decoder.tags(), gain));
      }
      float[][] block = new float[files.size() * channels][Spool.BLOCK_FRAMES];
      for (int count = spool.read(block); count > 0; count = spool.read(block)) {
        for (int s = 0; s < files.size(); s++) {
          files.get(s).write(Arrays.copyOfRange(block, s * channels, (s + 1) * channels), count);
        }
      }
      List<Rendition.Stem> stems = new ArrayList<>();
      for (StemFile file : files) {
        stems.add(file.finish());
      }
      return stems;
    } finally {
      for (StemFile file : files) {
        file.close();
      }
    }
  }
}
