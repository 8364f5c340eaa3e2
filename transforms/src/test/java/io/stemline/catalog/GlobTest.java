package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GlobTest {
  private final Storage storage = new LocalStorage();
  private Location root;

  @BeforeEach
  void fillFolder(@TempDir Path temp) throws IOException {
    root = Location.of(temp);
    for (String name :
        List.of(
            "a1.wav",
            "a2.mp3",
            "b🎵.wav",
            "t.bin",
            "cover.jpg",
            "._a.wav",
            "x/c.wav",
            "x/y/d.wav",
            "Live [99]/e.flac",
            "a[1].wav",
            "out/stems/v.wav",
            "lists/0.csv",
            "sheet.xlsx")) {
      storage.write(root.resolve(name), new byte[0]);
    }
    storage.write(root.resolve("lists/1.csv"), Saved.utf8("uri\np.mp3\n"));
    storage.write(root.resolve("lists/2.jsonl.gz"), Saved.gzip(Saved.utf8("{\"uri\":\"q.mp3\"}")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          *.wav            | a1 b🎵 a[1]
          ??.wav           | a1 b🎵
          a[0-9].*         | a1 a2
          [!a]*.wav        | b🎵
          a?.{wav,m{p3,4a}}| a1 a2
          {x/y/d,a1}.wav   | x/y/d a1
          */*.wav          | x/c
          x/**/*.wav       | c y/d
          x/**.wav         | c y/d
          **/d.wav         | x/y/d
          [xz]             | x/c x/y/d
          x/*/             | y/d
          [a-t]*           | a1 a2 b🎵 a[1]
          *.bin            | t
          a[1].wav         | a[1]
          Live [99]/*      | e
          lists/*.csv      | p
          lists/*.{csv,gz} | p q
          {a1.wav,**/1.csv}| a1 p
          """)
  void aPatternSelectsItsFilesWithIdsBelowItsRoot(String pattern, String ids) throws IOException {
    assertThat(find(pattern).ids()).containsExactlyInAnyOrder(ids.split(" "));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"*.ogg", "lists/*", "nope/*.wav", "cov*", "[z-a", "[9-0]", "{", "*/stems/*.wav"})
  void aPatternThatMatchesNothingIsRefusedAndShown(String pattern) {
    assertThatThrownBy(() -> find(pattern))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll(pattern, "matches nothing");
  }

  @Test
  void whatCannotBeUsedIsRefusedWithAdvice() {
    assertThatThrownBy(() -> find("{a,b}".repeat(40))).hasMessageContaining("more than 1000");
    assertThatThrownBy(() -> find("lists/0*.csv")).hasMessageContaining("0.csv is empty");
    assertThatThrownBy(() -> find("*.xlsx")).hasMessageContaining("CSV UTF-8");
  }

  private Found find(String pattern) throws IOException {
    return Found.in(root.resolve(pattern), root.resolve("out"), storage);
  }
}
