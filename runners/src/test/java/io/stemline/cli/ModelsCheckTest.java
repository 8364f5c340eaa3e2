package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.scoring.check.ExampleClip;
import io.stemline.testing.Shared;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ModelsCheckTest {
  @TempDir Path root;

  @BeforeEach
  void useTheExampleClips() {
    System.setProperty(ExampleClip.FOLDER_PROPERTY, Shared.inRepository("conf/example").toString());
  }

  @AfterEach
  void forgetTheExampleClips() {
    System.clearProperty(ExampleClip.FOLDER_PROPERTY);
  }

  private static Path edited(Path descriptor, String from, String to) throws IOException {
    return Files.writeString(descriptor, Files.readString(descriptor).replace(from, to));
  }

  /** The tiny model at another sample rate, which splits at an eighth of that rate. */
  private Path bands(int rate, String low, String high) throws IOException {
    Path model = edited(TinyModels.bands(root), ": 8000,", ": " + rate + ",");
    return edited(edited(model, "\"low\"", '"' + low + '"'), "\"high\"", '"' + high + '"');
  }

  @Test
  void stemsWithoutAReferenceStillGetSpeedAndMemory() throws IOException {
    assertThat(Cli.run("models", "check", TinyModels.bands(root), "-d", "cpu").expect(0).out())
        .containsPattern("load time +\\d.* s\nspeed +\\d.* \\(20 s in .*\npeak memory +[1-9]")
        .containsPattern("low +- +- +no reference")
        .contains("quality was not checked")
        .doesNotContain("Warning");
  }

  @Test
  void aLowPassFilterFindsTheBassAndReversedStemsOnlyWarn() throws IOException {
    assertThat(Cli.run("models", "check", bands(1600, "bass", "no_bass")).expect(0).out())
        .contains("Every scored stem is better than the mixture");
    assertThat(Cli.run("models", "check", bands(1600, "no_bass", "bass")).expect(0).out())
        .contains("Warning: The stem bass looks swapped: it matches the reference for no_bass.");
  }

  @Test
  void aModelThatReturnsTheMixtureGetsWarnings() throws IOException {
    Path model = bands(192_000, "vocals", "accompaniment");
    JsonNode result = Cli.run("models", "check", model, "--json").expect(0).json();
    assertThat(result.get("warnings"))
        .extracting(JsonNode::asText)
        .containsExactly(
            "The stem vocals is no better than the mixture.",
            "The stem accompaniment is no better than the mixture.");
    // The clips' vocals and accompaniment are equally loud.
    assertThat(result.at("/stems/0/sdr_db").doubleValue()).isCloseTo(0, within(0.2));
    assertThat(result.get("audio_s").doubleValue()).isEqualTo(20);
  }

  @Test
  void nanOutputAndAGraphThatCannotLoadFail() throws IOException {
    Path loud = edited(TinyModels.nanWhenLoud(root), "\"bins\"", "\"level_db\": 0, \"bins\"");
    assertThat(Cli.run("models", "check", loud).expect(1).err()).contains("contains NaN");

    Path model = TinyModels.bands(root);
    Files.writeString(root.resolve("tiny-bands.onnx"), "not a graph");
    assertThat(Cli.run("models", "check", model).expect(1).err()).contains("tiny-bands.onnx");
  }

  @Test
  void missingClipsAreExplained() throws IOException {
    Path model = TinyModels.bands(root);
    System.setProperty(ExampleClip.FOLDER_PROPERTY, root.resolve("gone").toString());
    assertThat(Cli.run("models", "check", model).expect(1).err()).contains("gone", "is missing");
    System.clearProperty(ExampleClip.FOLDER_PROPERTY);
    assertThat(Cli.run("models", "check", model).expect(1).err()).contains("-Dstemline.example");
  }
}
