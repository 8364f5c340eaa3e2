package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stemline.testing.AudioFiles;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The README's first command, with Deezer's trained weights. */
class ExampleTest {
  @Test
  void theDefaultModelSeparatesTheExample(@TempDir Path output) throws Exception {
    Cli cli =
        Cli.run("separate", Shared.inRepository("conf/example/catalog.csv"), "--output", output);
    assumeTrue(!cli.err().contains("no pip"), "the weights come through pip, and there is none");

    assertThat(cli.expect(0).out()).contains("3 separated");
    for (String id : Cli.query(output, "SELECT track_id FROM tracks")) {
      float[][] truth =
          AudioFiles.read(Shared.inRepository("conf/example/references/" + id + "/vocals.flac"))
              .samples();
      float[][] vocals =
          AudioFiles.read(output.resolve("stems/spleeter-2stems/" + id + "/vocals.wav")).samples();
      assertThat(Signals.snrDb(truth, vocals)).as(id).isGreaterThan(7);
    }
  }
}
