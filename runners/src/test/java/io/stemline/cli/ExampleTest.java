package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stemline.testing.AudioFiles;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the README's first command end to end, with Deezer's trained weights.
 *
 * <p>The weights are downloaded with pip, so these tests are skipped on a machine without pip.
 * {@code .ci/run} finds this class's report by name, and fails if any test in it was skipped.
 */
class ExampleTest {
  @Test
  void theFastModelSeparatesOneSongOfTheExample(@TempDir Path output) throws Exception {
    Path song = Shared.inRepository("conf/example/mixtures/night-market.flac");
    separate(song, "--output", output, "--model=spleeter-2stems-fast");
    Path truth = Shared.inRepository("conf/example/references/night-market/vocals.flac");
    Path vocals = output.resolve("stems/spleeter-2stems-fast/night-market/vocals.wav");
    assertThat(Signals.snrDb(AudioFiles.read(truth).samples(), AudioFiles.read(vocals).samples()))
        .isGreaterThan(6);
  }

  @Test
  void theDefaultModelSeparatesTheExample(@TempDir Path output) throws Exception {
    Cli cli = separate(Shared.inRepository("conf/example/catalog.csv"), "--output", output);
    assertThat(cli.out()).contains("3 separated");
    for (String id : Cli.query(output, "SELECT track_id FROM tracks")) {
      float[][] truth =
          AudioFiles.read(Shared.inRepository("conf/example/references/" + id + "/vocals.flac"))
              .samples();
      float[][] vocals =
          AudioFiles.read(output.resolve("stems/spleeter-2stems/" + id + "/vocals.wav")).samples();
      assertThat(Signals.snrDb(truth, vocals)).as(id).isGreaterThan(7);
    }
  }

  @Test
  void aSong30DbQuieterGivesTheSameStems30DbQuieter(@TempDir Path folder) throws Exception {
    AudioFiles.Decoded song =
        AudioFiles.read(Shared.inRepository("conf/example/mixtures/night-market.flac"));
    AudioFiles.write(folder.resolve("in/loud.wav"), song.samples(), song.sampleRate());
    AudioFiles.write(folder.resolve("in/quiet.wav"), quieter(song.samples()), song.sampleRate());
    separate(folder.resolve("in"), "--output", folder.resolve("out"), "--float32");

    Path stems = folder.resolve("out/stems/spleeter-2stems");
    float[][] loud = AudioFiles.read(stems.resolve("loud/vocals.wav")).samples();
    float[][] quiet = AudioFiles.read(stems.resolve("quiet/vocals.wav")).samples();
    assertThat(Signals.snrDb(quieter(loud), quiet)).isGreaterThan(80);
  }

  private static float[][] quieter(float[][] samples) {
    float[][] scaled = new float[samples.length][samples[0].length];
    for (int channel = 0; channel < samples.length; channel++) {
      for (int i = 0; i < samples[0].length; i++) {
        scaled[channel][i] = samples[channel][i] * (float) Math.pow(10, -30 / 20.0);
      }
    }
    return scaled;
  }

  private static Cli separate(Object... arguments) {
    Cli cli = Cli.run("separate", List.of(arguments));
    assumeTrue(!cli.err().contains("no pip"), "pip is needed to download the weights");
    return cli.expect(0);
  }
}
