package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.storage.HomePaths;
import io.stemline.core.storage.Location;
import io.stemline.options.ArgumentPreprocessor;
import io.stemline.options.PathArguments;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class JobFileTest {
  @TempDir Path folder;
  private final List<String> warnings = new ArrayList<>();

  private HomePaths paths(String home) {
    return new HomePaths(home, Location.of(folder), warnings::add);
  }

  @Test
  void onlyPathsExpandATilde() throws IOException {
    Path job =
        Files.writeString(
            folder.resolve("job.yaml"),
            """
            inputs: [~/a/*.wav, ~b.wav, ./~/c]
            model: [~/m.json, htdemucs]
            scratch: "~"
            stem-map: ~/map
            audio-root: ~/root
            estimates: ~/peer
            exclude: ~/x
            jobName: ~/x
            flinkConfDir: ~/flink
            """);
    CommandLine main = new CommandLine(Main.class);
    List<String> args =
        ArgumentPreprocessor.prepare(main, List.of("evaluate", "--config=" + job, "--output=~/x"));
    CommandLine.ParseResult parsed = main.parseArgs(args.toArray(String[]::new));

    PathArguments.expand(parsed, paths("/h"));

    assertThat(parsed.subcommand().matchedArgs().stream().map(arg -> "" + arg.<Object>getValue()))
        .containsOnly(
            "[/h/a/*.wav, ~b.wav, ./~/c]",
            "[/h/m.json, htdemucs]",
            "/h",
            "/h/map",
            "/h/root",
            "[/h/peer]",
            "[~/x]",
            "[--jobName=~/x, --flinkConfDir=/h/flink]",
            "/h/x",
            job.toString());
  }

  @Test
  void anOutputInAFolderNamedTildeIsNotMadeASecondTime() throws IOException {
    Path home = folder.resolve("home");
    HomePaths paths = paths(home.toString());
    Files.createDirectories(folder.resolve("~/stems"));

    assertThat(paths.expand("--output", "~/new")).isEqualTo(home + "/new");
    assertThat(warnings).isEmpty();
    assertThat(paths.expand("--output", "~/stems")).isEqualTo("./~/stems");
    assertThat(warnings).singleElement().asString().contains(folder + "/~/stems");
    assertThat(paths.expand("INPUT", "~/stems/*/a.wav")).isEqualTo("./~/stems/*/a.wav");

    Files.createDirectories(home.resolve("stems"));
    assertThatThrownBy(() -> paths.expand("--output", "~/stems"))
        .hasMessageContainingAll(home + "/stems", folder + "/~/stems");
  }

  @Test
  void anUnknownHomeFolderIsAnError() {
    assertThatThrownBy(() -> paths("?").expand("--output", "~/x")).hasMessageContaining("Set HOME");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          s3:\\n\\tkey: SECRET          | line 3: a tab
          s3: "SECRET\\nlimit: 1        | line 2: a quote is not closed
          s3: "C:\\SECRET"              | line 2: a backslash
          s3: [SECRET\\nlimit: 1        | line 2: a list in [ ]
          s3: {a: SECRET\\nlimit: 1     | line 2: a map in { }
          s3 SECRET\\nlimit: 1          | line 2: a key is not followed by a colon
          s3: a: SECRET                 | line 2: a colon is unexpected
          s3:\\n  a: SECRET\\n b: 1     | line 4: the indentation
          s3: @SECRET                   | line 2: a value starts with
          s3: *SECRET                   | line 2: a value starts with
          s3: !SECRET!a b               | line 2: a value starts with
          s3: SECRET\\a                 | line 2: the control character U+0007
          output: SECRET                | line 2: the key output appears twice
          s3: {a=SECRET, a=SECRET}      | line 2: a key appears twice
          a=SECRET: b                   | line 2: the key is not an option
          ---\\ns3: SECRET              | line 3: a second document
          """)
  void aYamlErrorHasItsLineAndCauseButNoValue(String lines, String message) throws IOException {
    String text = lines.replace("\\n", "\n").replace("\\t", "\t").replace("\\a", "\007");
    Path job = Files.writeString(folder.resolve("job.yaml"), "output: out\n" + text + "\n");

    assertThat(Cli.run("separate", "--config", job).expect(2).err())
        .contains(message)
        .doesNotContain("SECRET");
  }
}
