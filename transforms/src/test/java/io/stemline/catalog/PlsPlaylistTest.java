package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlsPlaylistTest {
  static final String PLAYLIST =
      """
      [playlist]
      ; a comment
      Title2=Кино - Группа крови
      File10=c=d.mp3
      file2 = sub\\b.mp3
      Length2=-1
      File1=a.mp3
      NumberOfEntries=3
      Version=2
      """;

  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "x-UTF-16LE-BOM", "UTF-16BE", "windows-1251"})
  void entriesArePairedByNumberInEverySavedForm(String charset) throws IOException {
    for (String end : List.of("\n", "\r\n", "\r", " \n\n")) {
      assertThat(read(PLAYLIST.replace("\n", end), charset))
          .extracting("id", "labels", "failure")
          .containsExactly(
              tuple("a", Map.of(), null),
              tuple("sub/b", Map.of("title", "Кино - Группа крови"), null),
              tuple("c=d", Map.of(), null));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"File2=http://127.0.0.1/b.mp3", "Title2=B", "File=b.mp3", "b.mp3", "File2="})
  void aBadEntryFailsAlone(String line) throws IOException {
    List<CatalogEntry> entries = read("File1=a.mp3\n" + line + "\nFile3=c.mp3", "UTF-8");
    assertThat(entries)
        .filteredOn(e -> e.failure() == null)
        .extracting("id")
        .containsExactly("a", "c");
    assertThat(entries)
        .filteredOn(e -> e.failure() != null)
        .singleElement()
        .asString()
        .contains("line 2");
  }

  @Test
  void repeatedNumbersLoseNothingAndMissingEntriesGetAWarning() throws IOException {
    List<CatalogEntry> entries = read("NumberOfEntries=3\nFile1=a.mp3\nFile1=b.mp3", "UTF-8");
    assertThat(entries).extracting("id").containsExactly("a", "b");
    assertThat(entries.get(1).warnings()).asString().contains("2 files", "NumberOfEntries is 3");
  }

  @Test
  void aPlaylistLargerThanTheBufferKeepsItsTitles() throws IOException {
    String title = "x".repeat(100_000);
    String text =
        IntStream.range(0, 50)
            .mapToObj(i -> "File%s=%s.mp3\nTitle%s=%s\n".formatted(i, i, i, title))
            .collect(Collectors.joining());
    assertThat(read(text, "UTF-8"))
        .hasSize(50)
        .allMatch(e -> title.equals(e.labels().get("title")));
  }

  private List<CatalogEntry> read(String text, String charset) throws IOException {
    return Found.in(Files.write(temp.resolve("m.pls"), text.getBytes(Charset.forName(charset))))
        .entries();
  }
}
