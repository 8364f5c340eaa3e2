package io.stemline.testing;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.dsp.Excerpt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/** Whole audio files to and from {@code [channel][frame]}. */
public final class AudioFiles {
  private AudioFiles() {}

  /** A file's samples, mixed down if it has more than two channels. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Decoded(float[][] samples, int sampleRate) {}

  /** Writes a float WAV file, and the folders above it. */
  public static Path write(Path file, float[][] samples, int rate) throws IOException {
    Files.createDirectories(Objects.requireNonNull(file.toAbsolutePath().getParent()));
    Encoding floats = Encoding.wav(Encoding.Depth.FLOAT32);
    try (AudioEncoder encoder = AudioEncoder.create(file, floats, rate, samples.length, Map.of())) {
      encoder.write(samples, samples[0].length);
      encoder.finish();
    }
    return file;
  }

  public static Decoded read(Path file) throws IOException {
    AudioDecoder decoder =
        AudioDecoder.open(Files.newByteChannel(file), file.toString(), null, Excerpt.WHOLE);
    return new Decoded(Signals.drain(decoder), decoder.sampleRate());
  }
}
