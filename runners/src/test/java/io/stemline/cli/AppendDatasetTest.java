package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AppendDatasetTest {
  private static final String RECIPE =
      "audio: {sample_rate: 8000}, segments: {length_s: 0.5}, splits: {by_folder: true}, output: {append: %s}";

  private static void add(Workspace space, String track, int seed) throws IOException {
    for (String stem : List.of("vocals", "drums")) {
      new Multitrack(space)
          .write(
              "in/" + track + "/" + stem + ".wav",
              Signals.noise(2, 8000, 0.4, seed + stem.hashCode()));
    }
  }

  private static void dataset(Workspace space, boolean append) throws IOException {
    Path recipe = Recipes.write(space.root(), RECIPE.formatted(append));
    Cli.run("dataset", space.in(), "-o", space.out(), "--recipe", recipe, "--parallelism=1")
        .expect(0);
  }

  @Test
  void aFinishedShardStaysWhenANewTrackAndACopyInAnotherSplitArrive(@TempDir Path folder)
      throws Exception {
    Workspace space = Workspace.at(folder);
    add(space, "train/a", 1);
    dataset(space, false);
    Path finished = space.out().resolve("shards/train-000000.tar");
    FileTime written = Files.getLastModifiedTime(finished);
    add(space, "train/b", 2);
    add(space, "test/copy of a", 1);

    dataset(space, true);

    assertThat(Files.getLastModifiedTime(finished)).isEqualTo(written);
    assertThat(
            Cli.query(
                space.out(),
                "SELECT DISTINCT shard, track_id FROM '"
                    + space.out()
                    + "/index/*.parquet' ORDER BY ALL"))
        .containsExactly("shards/train-000000.tar|train/a", "shards/train-000001.tar|train/b");
    assertThat(Files.readString(space.out().resolve("card.md")))
        .contains("| train | 2 | 4 | 0.00 | 2 |", "song in another split: 1");
  }
}
