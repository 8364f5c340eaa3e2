package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CueSheetTest {
  static final String ALBUM =
      """
      REM GENRE Rock
      REM DATE 1988
      PERFORMER "Band"
      TITLE "%s"
      FILE "image.wav" WAVE
        TRACK 01 AUDIO
          TITLE "%s"
          INDEX 01 00:00:00
        TRACK 02 AUDIO
          TITLE "Say "no"/yes."
          PERFORMER Guest
          PREGAP 00:02:00
          INDEX 00 00:58:00
          INDEX 01 01:00:15
          INDEX 02 01:30:00
      """;

  @TempDir Path temp;

  @ParameterizedTest
  @CsvSource({
    "UTF-8, Café, 曲",
    "x-UTF-16LE-BOM, Café, 曲",
    "windows-1252, Café, Déjà vu",
    "windows-1251, Группа крови, Война",
    "windows-31j, 日本の民謡, ソーラン節",
    "GBK, 邓丽君精选, 月亮代表我的心"
  })
  void tracksGetTheirTimesAndTagsInEverySavedForm(String charset, String album, String title)
      throws IOException {
    for (String end : List.of("\n", "\r\n", "\r", " \n\n")) {
      List<CatalogEntry> entries = read(ALBUM.formatted(album, title).replace("\n", end), charset);
      assertThat(entries)
          .extracting("id", "excerpt", "explicitId", "failure")
          .containsExactly(
              tuple("Album/01 " + title, new Excerpt(0, 60.2), false, null),
              tuple("Album/02 Say _no__yes", new Excerpt(60.2, null), false, null));
      assertThat(entries.get(0).tags()).containsEntry("artist", "Band");
      assertThat(entries.get(1).tags())
          .isEqualTo(entries.get(1).labels())
          .isEqualTo(
              Map.of(
                  "title", "Say \"no\"/yes.",
                  "artist", "Guest",
                  "album", album,
                  "album_artist", "Band",
                  "track", "2",
                  "date", "1988",
                  "genre", "Rock"));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {8000, 11025, 16000, 32000, 44100, 48000, 192000})
  void eachTrackStartsOnTheSampleAfterThePreviousOne(int rate) throws IOException {
    Random random = new Random(rate);
    StringBuilder sheet = new StringBuilder("FILE a.wav WAVE\n");
    int[] starts = new int[100];
    for (int track = 1; track < starts.length; track++) {
      int at = starts[track - 1] + 1 + random.nextInt(60_000);
      starts[track] = at;
      sheet.append(
          "TRACK %s AUDIO\nINDEX 01 %s:%s:%s\n".formatted(track, at / 4500, at / 75 % 60, at % 75));
    }
    List<CatalogEntry> entries = read(sheet.toString(), "UTF-8");
    assertThat(entries).hasSize(100);
    long next = 0;
    for (int track = 0; track < starts.length; track++) {
      Excerpt excerpt = entries.get(track).excerpt();
      assertThat(Math.round(excerpt.offsetS() * rate))
          .isEqualTo(next)
          .isEqualTo((2L * starts[track] * rate + 75) / 150);
      next += track < 99 ? excerpt.frames(rate) : 0;
    }
    assertThat(entries.get(0).id()).isEqualTo("Album/00 Pregap");
    assertThat(entries.get(99).excerpt().durationS()).isNull();
  }

  @Test
  void everySampleOfSeveralFilesGoesToOneTrack() throws IOException {
    assertThat(
            lines(
                "FILE hidden.wav WAVE|TRACK 01 AUDIO|INDEX 00 00:00:00|FILE a.wav WAVE"
                    + "|INDEX 01 00:00:00|TRACK 02 AUDIO|INDEX 00 03:00:00|FILE b.wav WAVE"
                    + "|INDEX 01 00:00:00|file c d.wav wave|track 3 audio|index 0 0:0:0|index 1 0:2:0"))
        .extracting(CatalogEntry::id, entry -> entry.input().name(), CatalogEntry::excerpt)
        .containsExactly(
            tuple("Album/00 Pregap", "hidden.wav", Excerpt.WHOLE),
            tuple("Album/01", "a.wav", Excerpt.WHOLE),
            tuple("Album/02", "b.wav", Excerpt.WHOLE),
            tuple("Album/03", "c d.wav", Excerpt.WHOLE));
  }

  @Test
  void dataTracksAreSkippedWithAWarning() throws IOException {
    List<CatalogEntry> entries =
        lines(
            "FILE a.wav WAVE|TRACK 01 MODE1/2352|INDEX 01 00:00:00|TRACK 02 AUDIO|INDEX 00 00:08:00"
                + "|INDEX 01 00:10:00|TRACK 03 MODE2/2352|INDEX 00 00:20:00|INDEX 01 00:22:00");
    assertThat(entries)
        .extracting("id", "excerpt")
        .containsExactly(tuple("Album/02", new Excerpt(8, 12.0)));
    assertThat(entries.get(0).warnings()).asString().contains("track 1 is data", "track 3 is data");
  }

  @ParameterizedTest
  @CsvSource({
    "image.wav, image.flac",
    "IMAGE.WAV, image.wav",
    "C:\\rips\\image.wav, image.ape",
    "CDImage.wav, Album.flac",
    "Şarkı.wav, Şarkı.flac"
  })
  void aFileThatWasCompressedOrRenamedIsFound(String named, String stored) throws IOException {
    for (String name : List.of(stored, "image.log", "other.flac")) {
      Files.createFile(Location.of(temp).resolve(name).toPath());
    }
    CatalogEntry entry =
        read("FILE \"" + named + "\" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00", "windows-1254")
            .get(0);
    assertThat(entry.failure()).isNull();
    assertThat(entry.input().name()).isEqualTo(stored);
    assertThat(entry.warnings()).asString().contains(stored + "\" was read instead");
  }

  @ParameterizedTest
  @CsvSource({
    "TRACK 02 AUDIO|INDEX 01 01:00:75, 5, frames to 74",
    "TRACK 02 AUDIO|INDEX 01 00:00:00, 5, does not start after track 1",
    "TRACK 02 AUDIO|TITLE B, 4, no INDEX 01",
    "TRAK 02 AUDIO|INDEX 01 01:00:00, 5, missing TRACK",
    "TRACK 01 AUDIO|INDEX 01 01:00:00, 4, rising order",
    "TRACK 02 AUD, 4, TRACK 01 AUDIO"
  })
  void aSheetWithUncertainBoundariesFailsAsOneRow(String rest, int line, String why)
      throws IOException {
    assertThat(lines("FILE a.wav WAVE|TRACK 01 AUDIO|INDEX 01 00:00:00|" + rest))
        .singleElement()
        .extracting(CatalogEntry::failure)
        .asString()
        .contains("BAD_MANIFEST_ROW", "Album.cue", "line " + line, why);
  }

  @Test
  void rawImagesAndSheetsWithoutTracksSayWhatToDo() throws IOException {
    assertThat(lines("FILE a.bin BINARY|TRACK 01 AUDIO|INDEX 01 00:00:00").get(0).failure())
        .asString()
        .contains("convert it to WAV or FLAC");
    assertThatThrownBy(() -> lines("FILE a.wav WAVE"))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("no TRACK");
  }

  private List<CatalogEntry> lines(String text) throws IOException {
    return read(text.replace('|', '\n'), "UTF-8");
  }

  private List<CatalogEntry> read(String text, String charset) throws IOException {
    return Found.in(Files.write(temp.resolve("Album.cue"), text.getBytes(Charset.forName(charset))))
        .entries();
  }
}
