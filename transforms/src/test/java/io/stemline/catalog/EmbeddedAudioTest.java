package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.TrackException;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The fixtures come from {@code scripts/tool format-fixtures}. */
class EmbeddedAudioTest {
  private final Storage storage = new StorageSettings().open();
  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(strings = {"datasets", "dictionary", "no-statistics", "delta", "lengths"})
  void eachRowHasTheBytesOfItsLooseFile(String writer) throws IOException {
    byte[] low = fixture("low.wav");
    byte[] high = fixture("high.flac");
    Files.write(temp.resolve("low.wav"), low);
    Found found = Found.in(Files.write(temp.resolve("t.parquet"), fixture(writer + ".parquet")));
    assertThat(found.ids())
        .containsExactly(
            "t.parquet/audio/000001-clip",
            "t.parquet/audio/000002",
            "t.parquet/audio/000003-clip",
            "low",
            "t.parquet/audio/000005-up");
    List<byte[]> expected = List.of(low, high, low, low, high);
    for (int row = 0; row < expected.size(); row++) {
      assertThat(bytes(found.entries().get(row).input())).isEqualTo(expected.get(row));
    }
    assertThat(bytes(found.entries().get(0).references().get("vocals").location())).isEqualTo(high);
    assertThat(found.entries().get(1).references()).isEmpty();
    assertThat(found.entries().get(1).labels()).containsEntry("text", "two");
  }

  @ParameterizedTest
  @ValueSource(strings = {"uncompressed", "snappy", "gzip", "zstd", "lz4_raw"})
  void aLargePageIsStreamedInEachCodec(String codec) throws Exception {
    Path file =
        table("SELECT repeat(md5(i::TEXT), 70000)::BLOB AS audio FROM range(2) t(i)", codec);
    assertThat(new String(bytes(Found.in(file).entries().get(1).input()), StandardCharsets.UTF_8))
        .isEqualTo("c4ca4238a0b923820dcc509a6f75849b".repeat(70000));
  }

  @Test
  void planningReadsNoAudioAndRowsShareOneRead() throws Exception {
    Path file =
        table(
            "SELECT 'a.wav' AS file, {'bytes': i::TEXT::BLOB, 'path': 'a.wav'} AS audio FROM range(50) t(i)",
            "snappy");
    WatchedStorage watched = new WatchedStorage();
    List<CatalogEntry> entries =
        Found.in(Location.of(file), Location.of(temp.resolve("out")), watched).entries();
    watched.requests.clear();
    for (CatalogEntry entry : entries) {
      try (InputStream in = Channels.newInputStream(watched.open(entry.file()))) {
        assertThat(in).hasContent(String.valueOf(entry.manifestLine() - 1));
      }
    }
    // The footer, the check for a change, and the column, which planning had not cached.
    assertThat(watched.requests).hasSize(3);
    assertThat(entries.get(7).file()).isEqualTo(storage.stat(entries.get(7).input()).orElseThrow());
  }

  @Test
  void aTableThatRepeatsItsLooseFilesKeepsTheirIds() throws Exception {
    Path table = table("SELECT {'bytes': 'same'::BLOB, 'path': 'a.wav'} AS audio", "gzip");
    Files.writeString(temp.resolve("a.wav"), "same");
    assertThat(Found.in(table).ids()).containsExactly("a");
    Files.writeString(temp.resolve("a.wav"), "else");
    assertThat(Found.in(table).ids()).containsExactly("t.parquet/audio/000001-a");
  }

  @Test
  void aShortBinaryValueIsAPathOnlyIfItIsText() throws Exception {
    assertThat(Found.in(table("SELECT 'a.wav'::BLOB AS audio", "gzip")).ids()).containsExactly("a");
    assertThat(Found.in(table("SELECT 'RIFF\\x00'::BLOB AS audio", "gzip")).ids())
        .containsExactly("t.parquet/audio/000001");
  }

  @Test
  void aTableThatChangesDuringTheJobIsNotRead() throws Exception {
    String query = "SELECT {'bytes': '%s'::BLOB, 'path': 'a.wav'} AS audio";
    StoredFile planned = Found.in(table(query.formatted("old"), "gzip")).entries().get(0).file();
    table(query.formatted("new and longer"), "gzip");
    assertThatThrownBy(() -> storage.open(planned)).isInstanceOf(IOException.class);
    assertThat(storage.stat(planned.location()).orElseThrow().version())
        .isNotEqualTo(planned.version());
  }

  @Test
  void damageEndsInAnErrorThatNamesIt() throws IOException {
    Random random = new Random(3);
    int failures = 0;
    for (int trial = 0; trial < 60; trial++) {
      byte[] table =
          fixture(List.of("datasets", "dictionary", "delta").get(trial % 3) + ".parquet");
      int at = random.nextInt(table.length - 4);
      Arrays.fill(table, at, at + 1 + random.nextInt(4), (byte) random.nextInt(256));
      try {
        for (CatalogEntry entry :
            Found.in(Files.write(temp.resolve(trial + ".parquet"), table)).entries()) {
          if (entry.failure() == null && entry.inputUri().contains(".parquet/")) {
            bytes(entry.input());
          }
        }
      } catch (UsageException | TrackException | NoSuchFileException e) {
        assertThat(e).message().isNotBlank();
        failures++;
      }
    }
    assertThat(failures).isBetween(1, 59);
  }

  private Path table(String query, String codec) throws Exception {
    return Saved.parquet(temp.resolve("t.parquet"), query, ", COMPRESSION '" + codec + "'");
  }

  private byte[] bytes(Location file) throws IOException {
    StoredFile stored = storage.stat(file).orElseThrow(() -> new NoSuchFileException(file.uri()));
    try (InputStream in = Channels.newInputStream(storage.open(stored))) {
      return in.readAllBytes();
    }
  }

  private byte[] fixture(String name) throws IOException {
    try (InputStream in = getClass().getResourceAsStream("embedded/" + name)) {
      return in.readAllBytes();
    }
  }
}
