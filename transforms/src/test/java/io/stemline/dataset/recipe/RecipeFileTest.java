package io.stemline.dataset.recipe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.codec.Encoding;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.testing.Shared;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecipeFileTest {
  @TempDir Path folder;

  private Recipe read(String yaml) throws IOException {
    Path file = Files.writeString(folder.resolve("recipe.yaml"), yaml);
    return RecipeFile.read(Location.of(file), new LocalStorage()).recipe();
  }

  @ParameterizedTest
  @CsvSource({
    "vocals-6s, vocals accompaniment",
    "vocals-augmented, vocals accompaniment",
    "four-stems, bass drums vocals other",
    "slakh-band, bass drums guitar piano residuals"
  })
  void theShippedRecipesAreValid(String name, String stems) throws IOException {
    Recipe recipe = read(Files.readString(Shared.inRepository("conf/recipes/" + name + ".yaml")));

    assertThat(recipe.stemNames()).containsExactly(stems.split(" "));
  }

  @Test
  void aPathThatStartsWithATildeIsInTheHomeFolder() {
    assertThatThrownBy(() -> read("{format_version: 1, splits: {file: ~/no such splits.yaml}}"))
        .hasMessageContaining("/no such splits.yaml, which is not a file")
        .hasMessageNotContaining("~");
  }

  @Test
  void aSyntaxErrorHasItsLineAndCause() {
    assertThatThrownBy(() -> read("format_version: 1\nrest: 'other\nseed: 1\n"))
        .hasMessageContaining("line 2: a quote is not closed");
  }

  @Test
  void whatIsLeftOutHasItsDefault() throws IOException {
    Recipe recipe =
        read("{format_version: 1, segments: {length_s: 2}, augment: {tempo: {range: [1, 1.25]}}}");

    assertThat(recipe.audio().encoding())
        .isEqualTo(Encoding.of(Encoding.Format.FLAC, null, null, null));
    assertThat(recipe.hopFrames()).isEqualTo(88_200);
    assertThat(recipe.storedFrames()).isGreaterThan(110_250);
    assertThat(recipe.augment().tempo().probability()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          segmnts: {length_s: 1}                              | there is no key segmnts
          segments: {lenght_s: 1}                             | it lacks segments.length_s
          segments: {length_s: '6'}                           | segments.length_s: string found
          segments: {length_s: .nan}                          | recipe
          segments:                                           | segments:
          audio: {channels: 6}                                | audio.channels: must have a maximum
          audio: {sample_format: float32}                     | needs audio.format wav
          stems: {Lead.Voice: [vocals]}                       | lowercase letters
          stems: {mixture: [vocals]}                          | is not mixture
          stems: {a: [vocals], b: [Voice]}                    | Voice is named twice
          rest: other                                         | rest needs stems
          augment: {remix: 1}                                 | need segments
          segments: {length_s: 1}, augment: {gain: {range: [3, -3]}} | augment.gain.range must go from low to high
          segments: {length_s: 1}, augment: {noise: {range: [3, 9]}} | augment.noise needs rest
          segments: {length_s: 60}, features: {kind: magnitude, fft_size: 8192, hop: 16} | over 128 MB
          splits: {test: 0.6, validation: 0.6}                | more than 1
          stems: {a: [b]}, filters: {min_active_share: {c: 1}} | names c, but the stems are [a]
          seed: 1, seed: 2                                    | the key seed appears twice
          submix: gone.yaml                                   | gone.yaml, which is not a file
          submix: recipe.yaml                                 | must be a "Mixing key"
          """)
  void theMessageNamesTheError(String keys, String message) {
    assertThatThrownBy(() -> read("{format_version: 1, " + keys + " }"))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aNewerVersionIsRefused() {
    assertThatThrownBy(() -> read("format_version: 2")).hasMessageContaining("Upgrade Stemline");
  }

  @Test
  void theFilesOfSlakhUtilsAreReadAsTheyAre() throws IOException {
    Files.writeString(
        folder.resolve("band.yaml"),
        "Mixing key: \"program_num\"\nRecipes:\n  Low Strings:\n    - 33\n    - 43\n");
    Files.writeString(
        folder.resolve("splits.json"),
        """
        {"Track01500": {"action": null}, "Track01501": {"action": null}, "Track01876": {"action": null},
         "Track00007": {"action": "omit", "source_split": "train"},
         "Track00008": {"action": "move", "source_split": "train", "destination_split": "test"}}
        """);
    Files.writeString(
        folder.resolve("duplicates.json"),
        """
        {"Track00001": {"midi_md5": "aa", "midi_duplicates": []},
         "Track00002": {"midi_md5": "bb", "midi_duplicates": ["Track00003"]}}
        """);

    Recipe recipe =
        read(
            "{format_version: 1, submix: band.yaml, splits: {file: splits.json, duplicates: duplicates.json}}");

    assertThat(recipe.stems()).isEqualTo(Map.of("low_strings", List.of("33", "43")));
    assertThat(recipe.stemNames()).containsExactly("low_strings", "residuals");
    assertThat(new TreeMap<>(recipe.splits().listed()).values())
        .containsExactly(Split.OMITTED, Split.TEST, Split.TRAIN, Split.VALIDATION, Split.TEST);
    assertThat(recipe.splits().scores()).isEqualTo(Map.of("Track00002", "bb", "Track00003", "bb"));
  }

  @Test
  void utf16IsReadAndALegacyEncodingIsReported() throws IOException {
    String text = "format_version: 1 # Café";
    Path file = Files.writeString(folder.resolve("r.yaml"), text, StandardCharsets.UTF_16);
    assertThat(RecipeFile.read(Location.of(file), new LocalStorage()).text()).isEqualTo(text);

    Files.writeString(file, text, StandardCharsets.ISO_8859_1);
    assertThatThrownBy(() -> RecipeFile.read(Location.of(file), new LocalStorage()))
        .hasMessageContaining("save it as UTF-8");
  }
}
