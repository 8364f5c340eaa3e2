package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.catalog.formats.ManifestFormats;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ManifestEncodingTest {
  @TempDir Path temp;

  @ParameterizedTest
  @CsvSource({
    "GBK, 月亮代表我的心, 邓丽君",
    "windows-31j, 上を向いて歩こう, 坂本九",
    "windows-31j, ソーラン節, ポップス",
    "x-windows-949, 강남스타일, 싸이",
    "Big5, 月亮代表我的心, 鄧麗君",
    "windows-1251, Группа крови, Кино",
    "windows-1251, рок, джаз",
    "windows-1253, Τα παιδιά του Πειραιά, Μελίνα",
    "windows-1250, Dziwny jest ten świat, Czesław Niemen śpiewa",
    "windows-1252, Déjà vu, Beyoncé",
    "windows-1252, Það er svo margt, Sigur Rós",
    "windows-1252, Größe, Don’t – ¿Qué?"
  })
  void labelsShowTheCodePageWhenThePathsAreAscii(String charset, String first, String second)
      throws IOException {
    Map<String, String> forms =
        Map.of(
            "m.csv", "uri,title\r\na.mp3,%s\r\nb.mp3,\"%s\"\r\n",
            "m.tsv", "title\turi\n%s\ta.mp3\n%s\tb.mp3",
            "m.jsonl", "{\"uri\":\"a.mp3\",\"title\":\"%s\"}\n{\"uri\":\"b.mp3\",\"title\":\"%s\"}",
            "m.m3u", "#EXTINF:1,%s\ra.mp3\r#EXTINF:1,%s\rb.mp3\r");
    for (Map.Entry<String, String> form : forms.entrySet()) {
      List<CatalogEntry> entries =
          Found.in(save(form.getKey(), form.getValue().formatted(first, second), charset))
              .entries();
      assertThat(titles(entries)).as(form.getKey()).containsExactly(first, second);
      assertThat(entries.get(0).warnings()).asString().contains(charset, "--encoding");
    }
  }

  @Test
  void textFarBeyondTheSampleCounts() throws IOException {
    String filler = ("a.mp3," + "x".repeat(50_000) + "\n").repeat(50);
    Path plain = save("m.csv", "uri,title\n" + filler + "b.mp3,月亮代表我的心\n", "GBK");
    Path packed = Files.write(temp.resolve("m.csv.gz"), Saved.gzip(Files.readAllBytes(plain)));
    for (Path file : List.of(plain, packed)) {
      assertThat(titles(Found.in(file).entries()).get(50)).isEqualTo("月亮代表我的心");
    }
  }

  @Test
  void aWordThatIsUtf8ByChanceFollowsTheFileButRealUtf8DoesNot() throws IOException {
    Path file = save("m.csv", "uri,title\na.mp3,月亮代表我的心\nb.mp3,一时\n", "GBK");
    Files.write(file, Saved.utf8("c.mp3,Café\n"), StandardOpenOption.APPEND);
    assertThat(titles(Found.in(file).entries())).containsExactly("月亮代表我的心", "一时", "Café");
  }

  @Test
  void aCodePageThatFindsAFileBeatsTheGuess() throws IOException {
    Files.createFile(Location.of(temp).resolve("Ïåñíÿ.mp3").toPath());
    assertThat(Found.in(save("m.txt", "Песня.mp3", "windows-1251")).ids()).containsExactly("Ïåñíÿ");
  }

  @ParameterizedTest
  @CsvSource({
    "windows-1254, windows-1254, Barış",
    "KOI8-R, KOI8-R, да",
    "UTF-16BE, UTF-16, Barış",
    "UTF-32LE, UTF-32, Barış",
    "x-UTF-16LE-BOM, GBK, Barış"
  })
  void aNamedEncodingNeedsNoWarningAndYieldsToAByteOrderMark(
      String saved, String named, String title) throws IOException {
    List<CatalogEntry> entries = read(save("m.csv", "uri,title\na.mp3," + title, saved), named);
    assertThat(titles(entries)).containsExactly(title);
    assertThat(entries.get(0).warnings()).isEmpty();
  }

  @Test
  void aNamedEncodingThatDoesNotFitIsNotReplacedByAGuess() throws IOException {
    Path file = save("m.csv", "uri,title\na.mp3,Café\n", "windows-1252");
    assertThat(read(file, "UTF-8").get(0).failure()).asString().contains("not valid UTF-8");
    assertThatThrownBy(() -> read(file, "IBM037"))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("--encoding IBM037");
  }

  private static List<CatalogEntry> read(Path file, String encoding) throws IOException {
    Storage storage = new LocalStorage();
    CatalogPart part =
        new ManifestPart(
            ManifestFormats.inspect(
                storage.stat(Location.of(file)).orElseThrow(),
                new ManifestSettings(encoding, null, Map.of()),
                storage),
            CatalogSettings.DEFAULT);
    return Found.read(List.of(part), storage).entries();
  }

  private static List<String> titles(List<CatalogEntry> entries) {
    return entries.stream().map(entry -> entry.labels().getOrDefault("title", "")).toList();
  }

  private Path save(String name, String text, String charset) throws IOException {
    return Files.write(temp.resolve(name), text.getBytes(Charset.forName(charset)));
  }
}
