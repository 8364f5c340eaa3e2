package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.UsageException;
import io.stemline.job.plan.InputLookup;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.sound.sampled.AudioFileFormat;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManifestColumnsTest {
  private final Listed bucket = new Listed();

  @BeforeEach
  void storeFourSeconds() throws IOException {
    ByteArrayOutputStream wav = new ByteArrayOutputStream();
    AudioFormat format = new AudioFormat(8000, 16, 1, true, false);
    AudioSystem.write(
        new AudioInputStream(new ByteArrayInputStream(new byte[64_000]), format, 32_000),
        AudioFileFormat.Type.WAVE,
        wav);
    bucket.storage.write(Listed.at("a.wav"), wav.toByteArray());
  }

  private List<CatalogEntry> read(String text) throws IOException {
    String name = text.startsWith("{") ? "m.jsonl" : text.contains("\t") ? "m.tsv" : "m.csv";
    List<CatalogEntry> entries = bucket.put(name, text).read(name);
    assertThat(entries).extracting(CatalogEntry::failure).containsOnlyNulls();
    return entries;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "path,start,end\na.wav,0,1\na.wav,2.1,3.6",
        "path;Start Time (s);End Time (s)\r\na.wav;0;1\r\na.wav;2,1;3,6",
        "path\tstart\tend\tduration\ra.wav\t0\t1\t4\ra.wav\t2.1\t3.6\t4",
        "{'path':'a.wav','offset':0,'duration':1}\n{'path':'a.wav','offset':2.1,'duration':1.5}",
        "{'audio_filepath':'a.wav','offset':0,'duration':1}\n{'audio_filepath':'a.wav','offset':2.1,'duration':1.5}"
      })
  void timeRangesSelectExcerpts(String text) throws IOException {
    assertThat(read(text))
        .allMatch(entry -> entry.warnings().isEmpty())
        .extracting(CatalogEntry::id)
        .containsExactly("a@0+1", "a@2.1+1.5");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "path,duration\na.wav,2",
        "path,offset,duration\na.wav,,2",
        "path,offset,duration\na.wav,0,3.99",
        "path,start,end\na.wav,0,4",
        "path,start,end\na.wav,2020-01-01,2021-01-01",
        "path,file_name\na.wav,b.wav",
        "file_name,url\na.wav,https://example.com/b.wav"
      })
  void wholeFilesKeepTheirIds(String text) throws IOException {
    CatalogEntry entry = read(text).get(0);
    assertThat(entry.id()).isEqualTo("a");
    assertThat(entry.excerpt().isWhole()).isTrue();
    assertThat(entry.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "path,start,end\na.wav,1999,2003",
        "{'path':'a.wav','start':1999,'end':2003}",
        "path,start_ms,duration\na.wav,500,1000",
        "path,start,end\na.wav,0:01,0:02",
        "path,end\na.wav,2"
      })
  void anUnusedTimeRangeGetsAWarning(String text) throws IOException {
    CatalogEntry entry = read(text).get(0);
    assertThat(entry.id()).isEqualTo("a");
    assertThat(entry.warnings())
        .singleElement()
        .asString()
        .contains("looks like a time range", "if the columns hold seconds");
  }

  @Test
  void loneQuotesInTsvAreText() throws IOException {
    List<String> sentences =
        List.of("\"Never closed", "ends\"", "\"Hi,\" she said, \"bye\"", "\"Last");
    StringBuilder text = new StringBuilder("path\tsentence\tvotes\n");
    sentences.forEach(sentence -> text.append("a.wav\t").append(sentence).append("\t2\n"));
    assertThat(read(text.toString()))
        .extracting(entry -> entry.labels().get("sentence"))
        .isEqualTo(sentences);
  }

  @Test
  void commonVoiceClipsAreFound() throws IOException {
    bucket.put("clips/c.mp3", "x");
    assertThat(read("client_id\tpath\tsentence\n7\tc.mp3\tHi").get(0).input())
        .isEqualTo(Listed.at("clips/c.mp3"));
  }

  @Test
  void optionsMapAnyLayout() throws IOException {
    bucket.put("m.csv", "key,wav,from,to,clean\nu,b.wav,1,3,v.wav").put("audio/b.wav", "x");
    Map<String, String> columns =
        Map.of("uri", "wav", "id", "key", "offset_s", "from", "end", "to", "ref_vocals", "clean");
    CatalogEntry entry =
        bucket.read("m.csv", new ManifestSettings(null, Listed.at("audio"), columns)).get(0);
    assertThat(entry.id()).isEqualTo("u");
    assertThat(entry.input()).isEqualTo(Listed.at("audio/b.wav"));
    assertThat(entry.excerpt().durationS()).isEqualTo(2);
    assertThat(entry.references()).containsOnlyKeys("vocals");
    for (Map<String, String> wrong :
        List.of(
            Map.of("uri", "nope"),
            Map.of("uri", "wav", "id", "nope"),
            Map.of("uri", "wav", "nope", "key"))) {
      assertThatThrownBy(() -> bucket.read("m.csv", new ManifestSettings(null, null, wrong)))
          .isInstanceOf(UsageException.class)
          .hasMessageContaining("nope");
    }
  }

  @Test
  void eachComponentMayHaveAnotherSpelling() throws IOException {
    bucket
        .put("Cafe\u0301/\u00e9t\u00e9.mp3", "x")
        .put("My Song+1.mp3", "x")
        .put("b%20c.mp3", "x")
        .put("b c.mp3", "x");
    List<CatalogEntry> entries =
        read(
            "uri,ref_vocals\nCaf\u00e9/e\u0301te\u0301.mp3,Caf%C3%A9/%C3%A9t%C3%A9.mp3\nMy%20Song+1.mp3,\nb%20c.mp3,");
    assertThat(entries)
        .extracting(CatalogEntry::id)
        .containsExactly("Cafe\u0301/\u00e9t\u00e9", "My Song+1", "b%20c");
    assertThat(entries.get(0).references().values())
        .singleElement()
        .satisfies(reference -> assertThat(reference.location()).isEqualTo(entries.get(0).input()));
  }

  @Test
  void aPathThatExistsCostsOneRequest(@TempDir Path temp) throws IOException {
    Files.writeString(temp.resolve("a%20b.mp3"), "x");
    CatalogEntry entry =
        Found.in(Files.writeString(temp.resolve("m.m3u8"), "a%20b.mp3")).entries().get(0);
    WatchedStorage storage = new WatchedStorage();
    assertThat(InputLookup.one(entry, storage).failure()).isNull();
    assertThat(storage.requests).hasSize(1);
  }
}
