package io.stemline.beam;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.api.SeparationOptions;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.testing.PAssert;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On Beam's direct runner, which also checks every row's coder. */
class SeparateAudioTest {
  @TempDir Path folder;

  private SeparateAudio separate() throws IOException {
    return SeparateAudio.into(folder.resolve("out").toString())
        .withOptions(
            SeparationOptions.defaults()
                .withModel(TinyModels.bands(folder.resolve("model")).toString()));
  }

  private static <T> void assertRows(
      PCollection<T> rows, SerializableFunction<T, String> text, String... expected) {
    assertThat(rows.hasSchema()).isTrue();
    PAssert.that(rows.apply(MapElements.into(TypeDescriptors.strings()).via(text)))
        .containsInAnyOrder(expected);
  }

  @Test
  void aManifestsRowsBecomeStemsOrFailuresAndASecondRunReusesThem() throws IOException {
    float[][] low = Signals.tone(2, 12_000, TinyModels.RATE, 300, 0.2);
    AudioFiles.write(folder.resolve("low.wav"), low, TinyModels.RATE);
    AudioFiles.write(
        folder.resolve("a.wav"),
        Signals.sum(low, Signals.tone(2, 12_000, TinyModels.RATE, 2500, 0.2)),
        TinyModels.RATE);
    Path manifest =
        Files.writeString(
            folder.resolve("all.csv"),
            "uri,offset_s,ref_low,genre\na.wav,,low.wav,folk\ngone.wav,,,\na.wav,soon,,\n");
    // As a job of the command line leaves it.
    Files.writeString(
        Files.createDirectories(folder.resolve("out/_work")).resolve("owner"), "another run");

    for (boolean reused : List.of(false, true)) {
      Pipeline pipeline = Pipeline.create();
      WithFailedInputs<AudioInput> listed = pipeline.apply(ListAudio.from(manifest.toString()));
      WithFailedInputs<SeparatedStem> made = listed.successes().apply(separate());

      assertRows(listed.failures(), failure -> failure.code, "BAD_MANIFEST_ROW");
      assertRows(
          made.failures(),
          failure -> failure.input.id + " " + failure.code,
          "gone INPUT_NOT_FOUND");
      assertRows(
          made.successes(),
          stem ->
              "%s %s %s %s %s"
                  .formatted(
                      stem.stem,
                      stem.input.labels,
                      stem.reused,
                      stem.measures.getOrDefault("sdr", 0.0) > 25,
                      Files.exists(Path.of(stem.uri))),
          "low {genre=folk} " + reused + " true true",
          "high {genre=folk} " + reused + " false true");
      assertThat(pipeline.run().waitUntilFinish()).isEqualTo(PipelineResult.State.DONE);
    }
  }

  @Test
  void noInputOverwritesAnotherOrLeavesTheOutput() throws IOException {
    String a =
        AudioFiles.write(folder.resolve("a.wav"), Signals.noise(1, 5000, 0.2, 1), TinyModels.RATE)
            .toString();
    String b =
        AudioFiles.write(folder.resolve("b.wav"), Signals.noise(1, 5000, 0.2, 2), TinyModels.RATE)
            .toString();
    Pipeline pipeline = Pipeline.create();

    WithFailedInputs<SeparatedStem> made =
        pipeline
            .apply(
                Create.of(
                    AudioInput.of("x", b),
                    AudioInput.of("x", a),
                    AudioInput.of("x", a),
                    AudioInput.of("sum", "").withReferences(Map.of("high", a, "low", a)),
                    AudioInput.of("sum", "").withReferences(Map.of("high", a, "low", b)),
                    AudioInput.of("../y", a),
                    AudioInput.of("z", "")))
            .apply(separate());

    assertRows(made.successes(), stem -> stem.input.uri, a, a, "", "");
    assertRows(
        made.failures(),
        failure -> failure.input.id + " " + failure.code,
        "x DUPLICATE_ID",
        "sum DUPLICATE_ID",
        "../y BAD_MANIFEST_ROW",
        "z BAD_MANIFEST_ROW");
    assertThat(pipeline.run().waitUntilFinish()).isEqualTo(PipelineResult.State.DONE);
  }

  @Test
  void anInputsExcerptLabelsAndWarningsReachItsStems() throws IOException {
    AudioFiles.write(
        folder.resolve("a.wav"), Signals.noise(1, 2 * TinyModels.RATE, 0.2, 1), TinyModels.RATE);
    Path manifest = Files.writeString(folder.resolve("all.csv"), "uri,genre\na.wav\n");
    Pipeline pipeline = Pipeline.create();
    WithFailedInputs<SeparatedStem> made =
        pipeline
            .apply(ListAudio.from(manifest.toString()))
            .successes()
            .apply(
                MapElements.into(TypeDescriptor.of(AudioInput.class))
                    .via(
                        input ->
                            input
                                .withExcerpt(0.5, 1.0)
                                .withLabels(Map.of("set", "x"))
                                .withReferences(Map.of())))
            .apply(separate());

    String expected = "1.0 {set=x} true";
    assertRows(
        made.successes(),
        stem ->
            stem.durationS
                + " "
                + stem.input.labels
                + " "
                + stem.warnings.get(0).contains("treated as empty"),
        expected,
        expected);
    assertThat(pipeline.run().waitUntilFinish()).isEqualTo(PipelineResult.State.DONE);
  }

  @Test
  void anExcludedFolderIsNotListed() throws IOException {
    for (String name : List.of("a.wav", "out/stems/a/low.wav")) {
      AudioFiles.write(folder.resolve(name), Signals.noise(1, 500, 0.2, 1), TinyModels.RATE);
    }
    Pipeline pipeline = Pipeline.create();
    ListAudio list = ListAudio.from(folder.toString()).excluding(folder.resolve("out").toString());
    assertRows(pipeline.apply(list).successes(), input -> input.id, "a");
    assertThatThrownBy(() -> list.excluding("another")).isInstanceOf(IllegalStateException.class);
    assertThat(pipeline.run().waitUntilFinish()).isEqualTo(PipelineResult.State.DONE);
  }

  @Test
  void aListedFileNeverReplacesAnotherOfItsName() throws IOException {
    for (String album : List.of("first", "second")) {
      Path song =
          AudioFiles.write(
              folder.resolve(album + "/01.wav"),
              Signals.noise(1, 5000, 0.2, album.length()),
              TinyModels.RATE);
      Pipeline pipeline = Pipeline.create();
      WithFailedInputs<SeparatedStem> made =
          pipeline.apply(ListAudio.from(song.toString())).successes().apply(separate());

      String id = album.equals("first") ? "01" : "01~";
      assertRows(made.successes(), stem -> stem.trackId.replaceFirst("~.+", "~"), id, id);
      assertThat(pipeline.run().waitUntilFinish()).isEqualTo(PipelineResult.State.DONE);
    }
  }
}
