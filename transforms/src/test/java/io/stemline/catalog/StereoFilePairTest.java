package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.RecordingSum;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import javax.sound.sampled.AudioFileFormat;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StereoFilePairTest {
  private static final int FRAMES = 4000;

  @TempDir Path folder;

  /** A file with one constant level in each channel. */
  private Recording file(String name, float... levels) throws IOException {
    ByteBuffer bytes =
        ByteBuffer.allocate(2 * FRAMES * levels.length).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < FRAMES * levels.length; i++) {
      bytes.putShort((short) (levels[i % levels.length] * 32768));
    }
    AudioFormat format = new AudioFormat(44100, 16, levels.length, true, false);
    try (AudioInputStream samples =
        new AudioInputStream(new ByteArrayInputStream(bytes.array()), format, FRAMES)) {
      AudioSystem.write(samples, AudioFileFormat.Type.WAVE, folder.resolve(name).toFile());
    }
    return Recording.at(Location.of(folder.resolve(name)));
  }

  private static void assertLevels(Recording pair, float left, float right) throws IOException {
    float[][] block = new float[2][FRAMES];
    try (RecordingSum sum = RecordingSum.open(new LocalStorage(), List.of(pair), Excerpt.WHOLE)) {
      assertThat(sum.read(block, 0, FRAMES)).isEqualTo(FRAMES);
    }
    assertThat(block[0]).containsOnly(left);
    assertThat(block[1]).containsOnly(right);
  }

  @Test
  void monoFilesBecomeTheTwoChannels() throws IOException {
    assertLevels(file("l.wav", 0.25f).withRight(file("r.wav", 0.5f)), 0.25f, 0.5f);
  }

  @Test
  void aStereoFileKeepsItsOwnPanning() throws IOException {
    assertLevels(file("l.wav", 0.25f, 0.125f).withRight(file("r.wav", 0.5f)), 0.25f, 0.625f);
  }
}
