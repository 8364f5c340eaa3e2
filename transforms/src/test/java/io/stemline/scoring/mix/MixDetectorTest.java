package io.stemline.scoring.mix;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MixDetectorTest {
  private static final int RATE = 16_000;
  private static final int FRAMES = 8000;

  @TempDir Path folder;
  private final List<Recording> files = new ArrayList<>();

  @Test
  void aLimitedMasterWithUnequalGainsAndALongerTailIsFound() throws IOException {
    addStems(3);
    float[][] master = mix(3, 0.5, 2);
    for (int i = 0; i < FRAMES; i++) {
      master[0][i] = (float) Math.tanh(4 * master[0][i]);
    }
    add("master", Signals.resized(master, FRAMES + 500));
    add("silent", mix());

    assertThat(find())
        .extracting(MixDetector.Mix::warning)
        .containsExactly(
            "\"master.wav\" was left out of the stems, because its audio is the mix of the other files");
  }

  @Test
  void aBusIsToldFromTwoCopiesOfTheMasterAmongDozensOfFiles() throws IOException {
    addStems(36);
    double[] all = new double[36];
    Arrays.fill(all, 0.5);
    add("bus", mix(1, 0.5, 1));
    add("master", mix(all));
    add("copy", mix(all));

    List<MixDetector.Mix> mixes = find();

    assertThat(mixes).extracting(MixDetector.Mix::recording).isEqualTo(files.subList(36, 39));
    assertThat(mixes).extracting(MixDetector.Mix::whole).containsExactly(false, true, true);
    assertThat(mixes.get(0).parts()).isEqualTo(files.subList(0, 3));
  }

  @Test
  void duplicatesSilenceAndUnreadableFilesAreNotMixes() throws IOException {
    addStems(2);
    add("copy", mix(1));
    add("quieter", mix(0.3));
    add("silent", mix());
    files.add(Recording.at(Location.of(Files.writeString(folder.resolve("text.wav"), "text"))));
    files.add(Recording.at(Location.of(folder.resolve("missing.wav"))));

    assertThat(find()).isEmpty();
  }

  @Test
  void microphonesWithBleedAreNotMixes() throws IOException {
    for (int count : new int[] {2, 3, 12}) {
      for (double bleed : new double[] {0.1, 0.5, 0.8}) {
        files.clear();
        for (int mic = 0; mic < count; mic++) {
          double[] gains = new double[count];
          Arrays.fill(gains, bleed);
          gains[mic] = 1;
          add("mic" + mic, mix(gains));
        }
        assertThat(find()).as("%d microphones, bleed %s", count, bleed).isEmpty();
      }
    }
  }

  @Test
  void aFileWithSoundOfItsOwnIsKept() throws IOException {
    addStems(2);
    add("more", mix(1, 1, 0.7));

    assertThat(find()).isEmpty();
  }

  private void addStems(int count) throws IOException {
    for (int i = 0; i < count; i++) {
      add("stem" + i, Signals.noise(1, FRAMES, 0.1, i));
    }
  }

  private static float[][] mix(double... gains) {
    float[][] sum = new float[1][FRAMES];
    for (int i = 0; i < gains.length; i++) {
      sum = Signals.sum(sum, Signals.noise(1, FRAMES, 0.1 * gains[i], i));
    }
    return sum;
  }

  private void add(String name, float[][] samples) throws IOException {
    Path file = folder.resolve(name + ".wav");
    Files.deleteIfExists(file);
    files.add(Recording.at(Location.of(AudioFiles.write(file, samples, RATE))));
  }

  private List<MixDetector.Mix> find() throws IOException {
    return MixDetector.find(new LocalStorage(), files, Excerpt.WHOLE, seconds -> {});
  }
}
