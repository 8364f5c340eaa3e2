package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.serialization.Json;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
  private Workspace space;
  private Path track;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    space = Workspace.at(folder);
    track = space.add("a.wav");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --flot32                   | Did you mean --float32?
          --two_stems=low            | Did you mean --two-stems?
          --flink-master=x           | Did you mean --flinkMaster?
          --maxParallelism=many      | Beam refuses
          --stems=low,drums          | the stems of tiny are low, high
          --two-stems=vocals         | the stems of tiny are low, high
          --remux=vocals             | --remux names "vocals"
          --mix=a=low*2              | can only add and subtract low, high, mixture
          --mix=../a=low             | must be NAME=EXPR
          --mix=Low=high             | is taken
          --segment=60               | from 0.1 to 2.1 seconds
          --overlap=1                | from 0 to 0.9
          --shifts=-1                | from 0 to 32
          --flac --mp3               | Choose one of
          --flac --float32           | --float32
          --mp3 --mp3-bitrate=9999   | --bitrate
          --mp3 --sample-rate=96000  | The nearest supported rate is 48000
          --max-failures=some        | a count, or a percentage
          --retry-failed=nothing     | There is no finished run
          --model=htdemuks           | There is no model named
          --limit                    | needs a value
          nowhere.wav                | matches nothing
          """)
  void aWrongCommandIsRefusedBeforeAnythingIsWritten(String arguments, String message) {
    Cli cli = space.separate(track, List.of(arguments.split(" ")));

    assertThat(cli.expect(2).err()).contains(message).doesNotContain("Exception");
    assertThat(space.out()).doesNotExist();
  }

  @Test
  void twoModelsOfOneNameAreRefusedBeforeTheirWeightsAreSought() throws Exception {
    ObjectNode twin = (ObjectNode) Json.MAPPER.readTree(space.model().toFile());
    twin.putObject("graph")
        .put("file", "absent.onnx")
        .putArray("sources")
        .addObject()
        .put("kind", "url")
        .put("url", "http://127.0.0.1:1/absent.onnx");
    Path file = Files.writeString(space.root().resolve("twin.json"), twin.toString());

    assertThat(space.separate(track, "--model", file).expect(2).err())
        .contains("Two of [tiny, tiny] have one name");
  }

  @Test
  void mixesAreSumsAndDifferencesOfStems() throws Exception {
    space
        .separate(
            track,
            "--two-stems",
            "low",
            "--mix",
            "back=mixture-no_low",
            "--mix=twice = low + low",
            "--float32")
        .expect(0);

    Path folder = space.out().resolve("stems/tiny/a");
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder(
            "low.wav", "no_low.wav", "back.wav", "twice.wav", "_stemline.json");
    float[][] low = AudioFiles.read(folder.resolve("low.wav")).samples();
    float[][] others = AudioFiles.read(folder.resolve("no_low.wav")).samples();
    assertThat(Signals.snrDb(AudioFiles.read(track).samples(), Signals.sum(low, others)))
        .isGreaterThan(120);
    assertThat(AudioFiles.read(folder.resolve("back.wav")).samples()).isDeepEqualTo(low);
    assertThat(AudioFiles.read(folder.resolve("twice.wav")).samples())
        .isDeepEqualTo(Signals.sum(low, low));
  }

  @Test
  void aVideoIsRemuxedWithAMixAndAnInputWithoutAPictureGetsAWarning() throws Exception {
    Path video =
        Shared.inRepository("transforms/src/test/resources/io/stemline/audio/codec/late.mkv");

    space.separate(track, video, "--stems=low", "--mix=all=low+high", "--remux=all").expect(0);

    Path folder = space.out().resolve("stems/tiny/late");
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder("low.wav", "all.wav", "all.mkv", "_stemline.json");
    assertThat(
            Signals.snrDb(
                AudioFiles.read(folder.resolve("all.wav")).samples(),
                AudioFiles.read(folder.resolve("all.mkv")).samples()))
        .isGreaterThan(50);
    assertThat(space.query("SELECT warnings[1] FROM tracks WHERE track_id = 'a'"))
        .containsExactly("no video was written: the input has no picture");
  }

  @Test
  void theCommandLineOverridesTheConfigFile() throws Exception {
    Path config =
        Files.writeString(
            space.root().resolve("job.yaml"),
            "\uFEFFinputs: ['%s']\r\nmp3: true\r\nstems: [k]\r\nmix: {k: mixture-low}\r\nobjectReuse: false\r\n"
                .formatted(track));

    space.separate("--config", config, "--flac").expect(0);

    assertThat(space.out().resolve("stems/tiny/a").toFile().list())
        .containsExactlyInAnyOrder("k.flac", "_stemline.json");
  }

  @Test
  void anUnknownKeyInAConfigFileSuggestsTheNearest() throws IOException {
    Path config = Files.writeString(space.root().resolve("job.yaml"), "clip_mode: clamp\n");

    assertThat(space.separate(track, "--config", config).expect(2).err())
        .contains("job.yaml", "Did you mean --clip-mode?");
  }

  @Test
  void aListOfAudioStreamsInAConfigFileIsOnePair() throws IOException {
    Path config = Files.writeString(space.root().resolve("job.yaml"), "audio-stream: [1, 1]\n");

    assertThat(space.separate(track, "--config", config).expect(2).err())
        .contains("--audio-stream is 1,1, but must name two different streams");
  }

  @Test
  void everyExampleJobFileIsValid() throws IOException {
    try (Stream<Path> files = Files.list(Shared.inRepository("conf/jobs"))) {
      assertThat(files)
          .isNotEmpty()
          .allSatisfy(
              file ->
                  Cli.run("separate", track, "-o", space.out(), "--config", file, "--dry-run")
                      .expect(0));
    }
  }

  @Test
  void theDoctorNamesAScratchFolderThatCannotBeUsed() {
    assertThat(Cli.run("doctor", "--scratch", space.root()).expect(0).out())
        .contains("ok    onnxruntime", "ok    ffmpeg");
    assertThat(Cli.run("doctor", "--scratch", track).expect(1).out())
        .contains("fail  scratch", "with --scratch");
  }
}
