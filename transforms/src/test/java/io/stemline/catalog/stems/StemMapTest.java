package io.stemline.catalog.stems;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StemMapTest {
  @TempDir Path folder;

  @Test
  void addsOverridesAndIgnores() {
    StemMap map =
        StemMap.parse(
            """
            # Comment
            lead = Vox  # the singer
            Click* = ignore
            "Pad #2.wav" = Strings
            Bass = vocals
            Other Song/Lead = guitar
            """,
            "map.txt");
    List<String> names = List.of("03_Lead", "Lead Gtr", "CLICK 2", "pad_#2", "Bass", "Song - Lead");
    assertThat(new StemClassifier(map).classify("Song", names).values())
        .extracting(StemLabel::stem)
        .containsExactly("vocals", "guitar", "ignore", "strings", "vocals", "vocals");
    assertThat(map.stemOf("train/Other Song", "Lead")).contains("guitar");
    assertThat(map.stemOf("Another Song", "Lead")).contains("vocals");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"Lead: vocals", "Lead =", "= vocals", "a = b, c", "a = ../b", "a = vocls"})
  void namesTheInvalidLine(String line) {
    assertThatThrownBy(() -> StemMap.parse("a = drums\r\n\r\n" + line, "map.txt"))
        .isInstanceOf(UsageException.class)
        .hasMessageStartingWith("Line 3 of the stem map map.txt, \"" + line + "\",");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "windows-1252"})
  void readsCommonEncodings(String encoding) throws IOException {
    Path file =
        Files.writeString(folder.resolve("m"), "Zoé = vocals\r\n", Charset.forName(encoding));
    assertThat(read(file).stemOf("song", "Zoe\u0301")).contains("vocals");
  }

  @Test
  void rejectsAMissingOrBinaryFile() throws IOException {
    Path file = folder.resolve("m");
    assertThatThrownBy(() -> read(file)).hasMessageContaining("does not exist");
    Files.write(file, new byte[64]);
    assertThatThrownBy(() -> read(file)).hasMessageContaining("is not text");
  }

  @Test
  void theAdvisedLineMatchesAnyName() {
    List<String> pieces =
        List.of(
            "a", "É", "1", " ", "_", "#", "=", "*", "?", "\"", "'", "\\", "\n", ".", ".wav",
            "\u201C", "\u200B", "\u00A0");
    Random random = new Random(1);
    for (int i = 0; i < 2000; i++) {
      StringBuilder built = new StringBuilder();
      random
          .ints(1 + random.nextInt(5), 0, pieces.size())
          .forEach(p -> built.append(pieces.get(p)));
      String name = built.toString();
      StemMap map = StemMap.parse(StemMap.lineFor(name, "drums"), "map.txt");
      assertThat(map.stemOf("song", name)).as("[%s]", name).contains("drums");
    }
  }

  private static StemMap read(Path file) {
    return StemMap.read(Location.of(file), new LocalStorage());
  }
}
