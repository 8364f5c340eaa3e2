package io.stemline.track;

import io.stemline.audio.AudioEncoder;
import io.stemline.audio.Encoding;
import io.stemline.dsp.LevelMeter;
import io.stemline.dsp.Levels;
import io.stemline.format.Sha256;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** One stem on its way into an encoded scratch file, measured as it is written. */
final class StemFile implements Closeable {
  private final String stem;
  private final Path path;
  private final float gain;
  private final float ceiling;
  private final AudioEncoder encoder;
  private final LevelMeter meter;
  private long clippedSamples;

  StemFile(
      String stem,
      Path folder,
      TrackSettings settings,
      int sampleRate,
      int channels,
      Map<String, String> tags,
      float gain)
      throws IOException {
    Encoding encoding = settings.encoding();
    this.stem = stem;
    this.path = folder.resolve(stem + "." + encoding.extension());
    this.gain = gain;
    this.ceiling =
        settings.clipMode() == ClipMode.CLAMP
            ? Math.min(1, encoding.ceiling())
            : encoding.ceiling();
    this.meter = new LevelMeter(sampleRate, channels);
    this.encoder = AudioEncoder.create(path, encoding, sampleRate, channels, tags);
  }

  /** The gain that all of a track's stems share, given the largest peak among them. */
  static float sharedGain(TrackSettings settings, float peak) {
    float ceiling = settings.encoding().ceiling();
    // Rounded down, so that the loudest sample does not land just above the ceiling.
    return settings.clipMode() == ClipMode.RESCALE && peak > ceiling
        ? Math.nextDown(ceiling / peak)
        : 1;
  }

  /** Applies the gain to {@code block}, in place, and writes it. */
  void write(float[][] block, int frames) throws IOException {
    for (float[] channel : block) {
      Levels.scale(channel, frames, gain);
      if (Levels.peak(channel, frames) > ceiling) {
        clippedSamples += Levels.clamp(channel, frames, ceiling);
      }
    }
    meter.add(block, frames);
    encoder.write(block, frames);
  }

  /** Completes the file, and describes it. */
  Rendition.Stem finish() throws IOException {
    encoder.finish();
    return new Rendition.Stem(stem, path, Files.size(path), Sha256.of(path), meter, clippedSamples);
  }

  @Override
  public void close() throws IOException {
    encoder.close();
  }
}
