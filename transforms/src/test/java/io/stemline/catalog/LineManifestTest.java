package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class LineManifestTest {
  private static final Map<String, String> CLEAN =
      Map.of(
          "m.tsv", "uri\nsub/Café.mp3\nb, c.wav\n",
          "m.ndjson", "{\"uri\":\"sub/Café.mp3\"}\n{\" Path \":\"b, c.wav\"}\n",
          "m.M3U8", "#EXTM3U\n#EXTINF:1,A\nsub\\Café.mp3\nb, c.wav\n",
          "m.txt", "# songs\nsub/Café.mp3\n\"b, c.wav\"\n");

  @TempDir Path temp;

  @ParameterizedTest
  @CsvSource({"UTF-8,false", "UTF-8,true", "UTF-16LE,true", "UTF-16BE,false", "windows-1252,false"})
  void everyFormIsReadAsPeopleSaveIt(String charset, boolean mark) throws IOException {
    for (Map.Entry<String, String> form : CLEAN.entrySet()) {
      for (String end : List.of("\n", "\r\n", "\r", " \n\n")) {
        byte[] bytes =
            ((mark ? "\uFEFF" : "") + form.getValue().replace("\n", end))
                .getBytes(Charset.forName(charset));
        for (Path file :
            List.of(save(form.getKey(), bytes), save(form.getKey() + ".gz", Saved.gzip(bytes)))) {
          assertThat(Found.in(file).entries())
              .as("%s", file)
              .extracting("id", "failure")
              .containsExactly(tuple("sub/Café", null), tuple("b, c", null));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"m.csv", "m.jsonl", "m.m3u", "m.lst"})
  void awkwardNamesAreReadUnchanged(String name) throws IOException {
    List<String> ids =
        List.of(
            "a b",
            "x#1?",
            "50%25 [1]",
            "a:b+c",
            "it's",
            "A.B.C.",
            "gap ",
            "Песня/曲🎵",
            "a/01",
            "b/01",
            "b/01");
    String line = name.endsWith("jsonl") ? "{\"uri\":\"%s.mp3\"}\n" : "%s.mp3\n";
    assertThat(read(name, ids.stream().map(line::formatted).collect(Collectors.joining())).ids())
        .isEqualTo(ids);
  }

  @Test
  void jsonValuesBecomeCellsAndLabels() throws IOException {
    assertThat(
            read(
                    "m.json",
                    """
                {"audio":{"path":"a.mp3"},"id":7,"offset_s":1.250,"duration_s":null,"n":12345678901234567890.10,"t":[1, {"k": null}],"x":NaN}
                {"url":"page","file":"b.mp3","duration_s":"30","live":true,"id":null}
                """)
                .entries())
        .extracting("id", "excerpt", "labels", "failure")
        .containsExactly(
            tuple(
                "7",
                new Excerpt(1.25, null),
                Map.of("n", "12345678901234567890.10", "t", "[1,{\"k\":null}]"),
                null),
            tuple("b@0+30", new Excerpt(0, 30.0), Map.of("url", "page", "live", "true"), null));
  }

  @Test
  void aPlaylistGivesTitlesAndTakesFileUris() throws IOException {
    assertThat(
            read(
                    "m.m3u",
                    "#EXTM3U\n#EXTINF:-1 g=\"a, b\",Bo, Cy - Hi\n#EXTGRP:x\nfile:///m/a%20b.mp3\nfile:/m/c.mp3\n")
                .entries())
        .extracting("inputUri", "labels", "manifestLine")
        .containsExactly(
            tuple("/m/a b.mp3", Map.of("title", "Bo, Cy - Hi"), 4L),
            tuple("/m/c.mp3", Map.of(), 5L));
  }

  @Test
  void blanksAroundAPathAreDroppedAndOneThatStartsANameIsKept() throws IOException {
    assertThat(read("m.jsonl", "{\"uri\":\" a.mp3 \"}\n{\"uri\":\" b.mp3\"}").ids())
        .containsExactly("a", " b");
  }

  @Test
  void aTableSavedAsTextKeepsItsColumns() throws IOException {
    assertThat(read("m.txt", "id\turi\nx\ta.mp3\n").ids()).containsExactly("x");
  }

  @Test
  void aListsCodePageIsTheOneThatNamesAFile() throws IOException {
    Files.createFile(Location.of(temp).resolve("Песня.mp3").toPath());
    assertThat(Found.in(save("m.m3u", "Песня.mp3".getBytes(Charset.forName("windows-1251")))).ids())
        .containsExactly("Песня");
  }

  static Stream<Arguments> badRows() {
    return Stream.of(
        Arguments.of("m.jsonl", "{\"uri\":\"b.mp3\"", "not one valid JSON"),
        Arguments.of("m.jsonl", "{\"uri\":\"b.mp3\"}{\"uri\":\"d.mp3\"}", "not one valid JSON"),
        Arguments.of("m.jsonl", "[".repeat(50_000), "not one valid JSON"),
        Arguments.of("m.jsonl", "\"b.mp3\"", "not an object"),
        Arguments.of("m.jsonl", "{\"name\":\"b.mp3\"}", "there are \"name\""),
        Arguments.of("m.jsonl", "{\"uri\":null}", "needs a path"),
        Arguments.of("m.jsonl", "{\"uri\":[\"b.mp3\"]}", "a list or an object"),
        Arguments.of("m.jsonl", "{\"uri\":\"b.mp3\",\"uri\":\"d.mp3\"}", "key twice"),
        Arguments.of("m.jsonl", "{\"uri\":\"b.mp3\",\"URI\":\"d.mp3\"}", "the same meaning"),
        Arguments.of("m.jsonl", "{\"uri\":\"b.mp3\",\"id\":\"../../x\"}", "has a part"),
        Arguments.of("m.m3u", "http://127.0.0.1/b.mp3", "not supported"),
        Arguments.of("m.list", "b.mp3\t30", "contains a tab"),
        Arguments.of("m.list", "x".repeat(1_100_000), "1 MiB"));
  }

  @ParameterizedTest(name = "{0}: {2}")
  @MethodSource("badRows")
  void aBadRowFailsAloneAndSaysWhy(String name, String row, String why) throws IOException {
    String good = name.endsWith("jsonl") ? "{\"uri\":\"a.mp3\"}\n" : "a.mp3\n";
    List<CatalogEntry> entries = read(name, good + row + "\n" + good).entries();
    assertThat(entries).extracting(e -> e.failure() == null).containsExactly(true, false, true);
    assertThat(entries.get(1).failure()).asString().contains("BAD_MANIFEST_ROW", "line 2", why);
  }

  @Test
  void aPlaylistThatEndsAfterATitleSaysSo() throws IOException {
    assertThat(read("m.m3u", "a.mp3\n#EXTINF:1,B\n").entries().get(1).failure())
        .asString()
        .contains("line 2", "no path follows");
  }

  static Stream<Arguments> unusable() {
    return Stream.of(
        Arguments.of("m.json", "[{\"uri\":\"a.mp3\"}]", "jq -c"),
        Arguments.of("m.jsonl", "{\"name\":\"a.mp3\",\"by\":1}", "\"name\", \"by\""),
        Arguments.of("m.jsonl", "\n", "is empty"),
        Arguments.of("m.m3u", "#EXTM3U\n", "lists no file"),
        Arguments.of("m.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:6\n0.ts\n", "HLS"),
        Arguments.of("m.txt", "Dear reader,\n", "not a list"),
        Arguments.of("m.parquet", "uri\na.mp3\n", "not Parquet"),
        Arguments.of("m.XLSX", "", "CSV UTF-8"),
        Arguments.of("m.xls", "", "CSV UTF-8"),
        Arguments.of("m.ods", "", "CSV UTF-8"));
  }

  @ParameterizedTest
  @MethodSource("unusable")
  void anUnusableManifestIsRefused(String name, String text, String why) {
    assertThatThrownBy(() -> read(name, text))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll(name, why);
  }

  @ParameterizedTest
  @ValueSource(strings = {"m.csv", "m.jsonl", "m.m3u", "m.txt"})
  void partsHoldTheRowsOfTheWhole(String name) throws IOException {
    String line =
        name.endsWith("jsonl")
            ? "{\"uri\":\"%s.mp3\"}\r\n"
            : name.endsWith("m3u") ? "#EXTINF:1,T\n%s.mp3\n" : "%s.mp3\r\n";
    List<String> ids = IntStream.range(0, 20).mapToObj(String::valueOf).toList();
    byte[] bytes = Saved.utf8(ids.stream().map(line::formatted).collect(Collectors.joining()));
    for (Path file : List.of(save(name, bytes), save(name + ".gz", Saved.gzip(bytes)))) {
      Found whole = Found.in(file);
      assertThat(whole.ids()).isEqualTo(ids);
      for (int partBytes = 1; partBytes < 50; partBytes += 4) {
        List<CatalogPart> parts = Saved.parts(file, partBytes);
        assertThat(parts).hasSizeGreaterThan(2);
        assertThat(Found.read(parts, new LocalStorage())).isEqualTo(whole);
      }
    }
  }

  private Found read(String name, String text) throws IOException {
    return Found.in(save(name, Saved.utf8(text)));
  }

  private Path save(String name, byte[] bytes) throws IOException {
    return Files.write(temp.resolve(name), bytes);
  }
}
