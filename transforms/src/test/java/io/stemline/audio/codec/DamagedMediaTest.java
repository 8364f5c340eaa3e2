package io.stemline.audio.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Twenty fixtures, each cut or corrupted in 75 seeded ways. */
class DamagedMediaTest {
  private static final int TRIALS = 75;
  private static final int REMUX_EVERY = 4;

  /** The timeout only turns a hang into a failure. */
  @ParameterizedTest
  @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  @ValueSource(
      strings = {
        "chirp.mp3",
        "cover-art.mp3",
        "chirp.aac",
        "chirp.opus",
        "chirp.ogg",
        "mono-8k.flac",
        "index-at-end.m4a",
        "tones.stem.mp4",
        "noise.wav",
        "video.mp4",
        "video.webm",
        "late.mp4",
        "late.mov",
        "late.mkv",
        "late.webm",
        "late.ts",
        "late.flv",
        "early.mkv",
        "click.avi",
        "trimmed.mp4"
      })
  void damageGivesFiniteSamplesOrATrackException(String name, @TempDir Path folder)
      throws IOException {
    byte[] whole =
        name.endsWith(".wav")
            ? Fixtures.wav(Signals.noise(2, 300, 1, 1), 8000, 0)
            : Fixtures.bytes(name);
    Random random = new Random(name.hashCode());
    int decoded = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
      byte[] file = damage(whole, random);
      try {
        assertThat(isFinite(file, name)).as("trial %d", trial).isTrue();
        decoded++;
        if (trial % REMUX_EVERY == 0) {
          AudioStream sound = new ArrayStream(new float[1][3000]);
          Remuxer.remux(
                  new MemoryChannel(file), name, null, sound, 48000, folder, "copy", warning -> {})
              .ifPresent(copy -> assertThat(copy).isNotEmptyFile());
        }
      } catch (TrackException e) {
        assertThat(e.failure().code())
            .as("trial %d", trial)
            .isIn(
                ErrorCode.NOT_AUDIO,
                ErrorCode.CORRUPT_AUDIO,
                ErrorCode.EMPTY_AUDIO,
                ErrorCode.LIMIT_EXCEEDED);
      }
    }
    assertThat(decoded).isGreaterThan(TRIALS / 5);
  }

  private static byte[] damage(byte[] whole, Random random) {
    byte[] file = whole.clone();
    int at = random.nextInt(file.length);
    switch (random.nextInt(5)) {
      case 0 -> {
        return Arrays.copyOf(file, at);
      }
      case 1 -> {
        int resume = Math.min(file.length, at + 1 + random.nextInt(500));
        return Fixtures.joined(
            Arrays.copyOf(file, at), Arrays.copyOfRange(file, resume, file.length));
      }
      case 2 -> {
        int end = Math.min(file.length, at + 1 + random.nextInt(200));
        Arrays.fill(file, at, end, (byte) -random.nextInt(2));
      }
      case 3 -> {
        // Headers and indexes lie at the two ends.
        for (int i = 0; i < 3; i++) {
          int depth = random.nextInt(Math.min(file.length, 64 << random.nextInt(6)));
          file[random.nextBoolean() ? depth : file.length - 1 - depth] = (byte) random.nextInt();
        }
      }
      default -> {
        for (int i = random.nextInt(20); i >= 0; i--) {
          file[random.nextInt(file.length)] = (byte) random.nextInt();
        }
      }
    }
    return file;
  }

  private static boolean isFinite(byte[] file, String name) throws IOException {
    try (AudioDecoder decoder =
        AudioDecoder.open(new MemoryChannel(file), name, null, Excerpt.WHOLE)) {
      float[][] block = new float[decoder.channels()][4096];
      for (int count; (count = decoder.read(block, 0, 4096)) > 0; ) {
        for (float[] channel : block) {
          for (int i = 0; i < count; i++) {
            if (!Float.isFinite(channel[i])) {
              return false;
            }
          }
        }
      }
      return true;
    }
  }
}
