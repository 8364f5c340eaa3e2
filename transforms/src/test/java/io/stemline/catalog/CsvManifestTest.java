package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.formats.ManifestFormats;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvManifestTest {
  private static final String CLEAN = "uri,offset_s,title\nsub/Café.mp3,1.5,\"a, b\"\nb.wav,,x\n";

  @TempDir Path temp;

  static Stream<Arguments> savedForms() {
    return Stream.of(
        Arguments.of("UTF-8", CLEAN),
        Arguments.of("UTF-8", "\uFEFF" + CLEAN),
        Arguments.of("UTF-16LE", "\uFEFF" + CLEAN.replace("\n", "\r\n")),
        Arguments.of("UTF-16BE", CLEAN),
        Arguments.of("UTF-32LE", "\uFEFF" + CLEAN),
        Arguments.of("windows-1252", CLEAN),
        Arguments.of("UTF-8", CLEAN.replace('\n', '\r').strip()),
        Arguments.of("UTF-8", CLEAN.replace("uri,offset_s", " URI ,Offset (s)")),
        Arguments.of("UTF-8", CLEAN.replace("uri", "path").replace('/', '\\')),
        Arguments.of("UTF-8", CLEAN.replace("\n", ",\n\n,,,\n")),
        Arguments.of("UTF-8", "```csv\n" + CLEAN + "```\n"),
        Arguments.of("UTF-8", "Audio,,\n\n" + CLEAN),
        Arguments.of("UTF-8", "My songs, 2024\n" + CLEAN + "\uFEFFuri,offset_s,title\n# end\n"),
        Arguments.of("UTF-8", "sep=;\nuri;offset_s;title\nsub/Café.mp3;1,5;a, b\nb.wav;;x\n"),
        Arguments.of("UTF-8", "title\tfile\toffset_s\na, b\tsub/Café.mp3\t1.5\n\"x\"\tb.wav\tNA"));
  }

  @ParameterizedTest
  @MethodSource("savedForms")
  void everySavedFormGivesTheCleanResult(String charset, String text) throws IOException {
    Location folder = Location.of(temp);
    assertThat(Found.in(save(text, charset)).entries())
        .extracting("id", "inputUri", "excerpt", "labels", "failure")
        .containsExactly(
            tuple(
                "sub/Café@1.5",
                folder + "/sub/Café.mp3",
                new Excerpt(1.5, null),
                Map.of("title", "a, b"),
                null),
            tuple("b", folder + "/b.wav", Excerpt.WHOLE, Map.of("title", "x"), null));
  }

  @Test
  void aRowCarriesItsColumnsAndCausesNoRequest() throws IOException {
    Location manifest =
        Location.of(
            save(
                "id,url,duration_s,REF_Vocals,Ref No\n\nx/1,s3://b/a#1.mp3,30,../v.wav,7\n",
                "UTF-8"));
    WatchedStorage storage = new WatchedStorage();
    assertThat(Found.in(manifest, manifest.parent(), storage).entries())
        .containsExactly(
            new CatalogEntry(
                "x/1",
                true,
                "s3a://b/a#1.mp3",
                new Excerpt(0, 30.0),
                manifest.uri(),
                3L,
                Map.of("vocals", Recording.at(manifest.parent().parent().resolve("v.wav"))),
                false,
                Map.of("Ref No", "7"),
                List.of(),
                null,
                null));
    assertThat(storage.requests).containsOnly(manifest);
  }

  @Test
  void aBareListNeedsNoHeaderAndNoQuotes() throws IOException {
    assertThat(read("Hello, world.mp3\n# 1.mp3\n\"Heroes\" (live).mp3\n").ids())
        .containsExactly("Hello, world", "# 1", "\"Heroes\" (live)");
  }

  @Test
  void theCodePageIsTheOneThatNamesAFile() throws IOException {
    Files.createFile(Location.of(temp).resolve("Песня.mp3").toPath());
    CatalogEntry entry =
        Found.in(save("uri,Жанр\nПесня.mp3,рок\n", "windows-1251")).entries().get(0);
    assertThat(entry.id()).isEqualTo("Песня");
    assertThat(entry.labels()).isEqualTo(Map.of("Жанр", "рок"));
    assertThat(entry.warnings()).singleElement().asString().contains("line 2", "windows-1251");
  }

  @Test
  void aByteThatIsNotUtf8FarDownTouchesOnlyItsRow() throws IOException {
    Path manifest = save("uri\n" + ("é".repeat(100) + ".mp3\n").repeat(11_000), "UTF-8");
    Files.write(manifest, new byte[] {(byte) 0xE9, '\n', (byte) 0x81}, StandardOpenOption.APPEND);
    List<CatalogEntry> entries = Found.in(manifest).entries();
    assertThat(entries.get(10_999).warnings()).isEmpty();
    assertThat(entries.get(11_000).id()).isEqualTo("é");
    assertThat(entries.get(11_000).warnings()).singleElement().asString().contains("windows-1252");
    assertThat(entries.get(11_001).failure()).asString().contains("line 11003", "not valid UTF-8");
  }

  static Stream<Arguments> badRows() {
    return Stream.of(
        Arguments.of("b.mp3,../../x,,", "\"../../x\" has a part"),
        Arguments.of("b.mp3,/etc/x,,", "starts with a slash"),
        Arguments.of("b.mp3," + "x".repeat(400) + ",,", "400 bytes"),
        Arguments.of("b.mp3,a\7b,,", "control character"),
        Arguments.of(",b,,", "needs a path"),
        Arguments.of("C:\\music\\b.mp3,,,", "Windows path"),
        Arguments.of("b.mp3,,1:30,", "\"1:30\" is not a number"),
        Arguments.of("b.mp3,,NaN,", "is not a number"),
        Arguments.of("b.mp3,,-1,", "not between"),
        Arguments.of("b.mp3,,1e999,", "not between"),
        Arguments.of("b.mp3,,\"1,234\",", "1.234 or 1234"),
        Arguments.of("b.mp3,,,0", "selects nothing"),
        Arguments.of("b.mp3,,1,5,30", "5 cells and the header 4"),
        Arguments.of("b.mp3,,1,5,", "5 cells and the header 4"),
        Arguments.of("b.mp3,\"b,,", "quote is not closed"),
        Arguments.of("b.mp3,\"12\" mix\",,", "follows a closing quote"));
  }

  @ParameterizedTest
  @MethodSource("badRows")
  void aBadRowFailsAloneAndSaysWhy(String row, String why) throws IOException {
    List<CatalogEntry> entries =
        read("uri,id,offset_s,duration_s\na.mp3,,,\n" + row + "\nc.mp3,,,\n\"d.mp3\",,,\n")
            .entries();
    assertThat(entries)
        .extracting(e -> e.failure() == null)
        .containsExactly(true, false, true, true);
    assertThat(entries).extracting(CatalogEntry::manifestLine).containsExactly(2L, 3L, 4L, 5L);
    assertThat(entries.get(1).id())
        .isIn("b", "b@0+0", "b@1+5", "\"b", "\"12\" mix\"", "m.csv@line3");
    assertThat(entries.get(1).failure()).asString().contains("BAD_MANIFEST_ROW", "line 3", why);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"1,234.5|1234.5", "1.234,5|1234.5", "1 234|1234", "0,125|0.125", "1e2|100", "-0|0"})
  void numbersWithOneMeaningAreRead(String text, double seconds) throws IOException {
    assertThat(read("uri,offset_s\na.mp3,\"" + text + "\"\n").entries())
        .extracting("excerpt", "failure")
        .containsExactly(tuple(new Excerpt(seconds, null), null));
  }

  @Test
  void aPointMayGroupThousandsWhereOtherRowsHaveDecimalCommas() throws IOException {
    List<CatalogEntry> entries =
        read("uri\toffset_s\na.mp3\t1.000\nb.mp3\t2,5\nc.mp3\t1,250\n").entries();
    assertThat(entries.get(0).failure()).asString().contains("may mean 1,000 or 1000");
    assertThat(entries.get(2).excerpt().offsetS()).isEqualTo(1.25);
    assertThat(read("uri;offset_s\na.mp3;1.250\nb.mp3;2.5\n").ids())
        .containsExactly("a@1.25", "b@2.5");
  }

  @Test
  void aStrayByteDoesNotTurnARowOfUtf8IntoAnotherName() throws IOException {
    Path manifest = save("uri,title\nCafé.mp3,", "UTF-8");
    Files.write(manifest, new byte[] {(byte) 0xE9}, StandardOpenOption.APPEND);
    CatalogEntry entry = Found.in(manifest).entries().get(0);
    assertThat(entry.id()).isEqualTo("Café");
    assertThat(entry.failure()).asString().contains("not valid UTF-8");
  }

  @Test
  void twoStrayQuotesDoNotSwallowTheRowsBetweenThem() throws IOException {
    Found found = read("uri,title\na.mp3,\"Heroes\nb.mp3,x\nc.mp3,12\"\nd.mp3,\"two\nlines\"\n");
    assertThat(found.ids()).containsExactly("a", "b", "c", "d");
    assertThat(found.entries().get(0).failure()).asString().contains("quote is not closed");
    assertThat(found.entries().get(3).labels()).isEqualTo(Map.of("title", "two\nlines"));
  }

  @Test
  void aLineOverTheLimitFailsAlone() throws IOException {
    Found found = read("uri,title\na.mp3," + "x".repeat(3 << 20) + "\nb.mp3,y\n");
    assertThat(found.ids()).containsExactly("a", "b");
    assertThat(found.entries().get(0).failure()).asString().contains("line 2", "1 MiB");
    assertThat(found.entries().get(1).manifestLine()).isEqualTo(3);
  }

  @Test
  void aUrlsSecretsReachNoEntry() throws IOException {
    assertThat(
            read("uri\ns3a://key:hush/hush@bucket/a.mp3\nhttp://127.0.0.1/a.mp3?sig=hush\n")
                .entries())
        .hasSize(2)
        .allSatisfy(
            e -> assertThat(e).asString().contains("BAD_MANIFEST_ROW").doesNotContain("hush"));
  }

  static Stream<Arguments> unusable() {
    return Stream.of(
        Arguments.of("", "is empty"),
        Arguments.of("uri,id\n,\n", "\"uri\", \"id\" but no rows"),
        Arguments.of("Songs\nname;artist\na.mp3;x\n", "columns are \"name\", \"artist\""),
        Arguments.of("filename\na.mp3\n", "columns are \"filename\""),
        Arguments.of("a.mp3,audio\nb.mp3,audio\n", "has no header"),
        Arguments.of("path,file\na.mp3,b.mp3\n", "any of the columns \"path\", \"file\""),
        Arguments.of("uri,id,ID\na.mp3,1,2\n", "\"id\" twice"),
        Arguments.of("PK\3\4", "workbook"));
  }

  @ParameterizedTest
  @MethodSource("unusable")
  void anUnusableManifestIsRefused(String text, String why) {
    assertThatThrownBy(() -> read(text))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll("m.csv", why);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16"})
  void partsStartAtRecordsAndKnowTheirLines(String charset) throws IOException {
    // In UTF-16, one byte of this letter is a line feed and the other a quote.
    String rows = "a.mp3,\"one\r\n\"\"two\"\"\"\r\nb.mp3,\"open\r\n\r\nc.mp3,\u220A 12\" mix\r\n";
    Manifest whole = resolve(save("uri,title\r\n" + rows.repeat(3), charset));
    for (long partBytes = 1; partBytes < 70; partBytes++) {
      List<CatalogPart> parts = new ArrayList<>();
      whole.split(
          partBytes,
          new LocalStorage(),
          part -> parts.add(new ManifestPart(part, CatalogSettings.DEFAULT)));
      assertThat(parts).hasSizeGreaterThan(1);
      assertThat(Found.read(parts, new LocalStorage()).entries())
          .extracting(entry -> entry.id() + entry.manifestLine())
          .containsExactly("a2", "b4", "c6", "a7", "b9", "c11", "a12", "b14", "c16");
    }
  }

  @Test
  void aManifestThatChangesAfterItWasResolvedStopsTheJob() throws IOException {
    CatalogPart part = new ManifestPart(resolve(save(CLEAN, "UTF-8")), CatalogSettings.DEFAULT);
    save("title\n" + CLEAN, "UTF-8");
    assertThatThrownBy(() -> Found.read(List.of(part), new LocalStorage()))
        .isInstanceOf(JobException.class)
        .hasMessageContaining("changed");
  }

  private static Manifest resolve(Path manifest) throws IOException {
    Storage storage = new LocalStorage();
    return ManifestFormats.inspect(
        storage.stat(Location.of(manifest)).orElseThrow(), ManifestSettings.DEFAULT, storage);
  }

  private Found read(String text) throws IOException {
    return Found.in(save(text, "UTF-8"));
  }

  private Path save(String text, String charset) throws IOException {
    return Files.writeString(temp.resolve("m.csv"), text, Charset.forName(charset));
  }

  @Test
  void aSumIsNamedForItsFolderOrElseForAllOfItsFiles() throws IOException {
    String rows =
        ",Vol.1/noise.wav,Vol.1/clean.wav\n,cafe/noise.wav,s/1.wav\n,cafe/noise.wav,s/2.wav\n";
    List<String> ids =
        Found.in(Files.writeString(temp.resolve("m.csv"), "uri,ref_noise,ref_speech\n" + rows))
            .ids();

    assertThat(ids).hasSize(3).doesNotHaveDuplicates().startsWith("Vol.1");
    assertThat(ids.subList(1, 3)).allMatch(id -> id.matches("cafe/noise~[0-9a-f]{10}"));
  }

  @Test
  void twoStrayQuotesHideNoRowOfSums() throws IOException {
    String rows = ",n.wav,1.wav,\"He said\n,n.wav,2.wav,go\n,n.wav,3.wav,home.\"\n";
    Path manifest =
        Files.writeString(temp.resolve("m.csv"), "uri,ref_noise,ref_speech,text\n" + rows);

    assertThat(Found.in(manifest).entries()).hasSize(3);
  }

  @Test
  void twoDotsAfterALinkLeadWhereTheSystemSays() throws IOException {
    Path lists = Files.createDirectories(temp.resolve("corpus/lists"));
    Files.writeString(lists.resolve("m.csv"), "uri\n../audio/1.wav\n");
    Path link = Files.createSymbolicLink(temp.resolve("lists"), lists);

    assertThat(Found.in(link.resolve("m.csv")).entries().get(0).input())
        .isEqualTo(Location.of(temp.toRealPath().resolve("corpus/audio/1.wav")));
  }
}
