package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DamagedManifestTest {
  private static final Location FOLDER = new Location("s3a://b/lists");
  private static final String QUERY =
      "SELECT i || '.mp3' AS uri, i / 2 AS offset_s, ['x', 'y'] AS tags FROM range(20) t(i)";

  @TempDir Path temp;
  private final MemoryStorage storage = new MemoryStorage();

  @Test
  void aThousandDamagedManifestsGiveEntriesOrARefusal() throws Exception {
    Map<String, byte[]> sound = new TreeMap<>();
    Map<String, String> texts =
        Map.of(
            "m.csv", "uri,offset_s,title\n" + lines("é%s.mp3,1.5,\"a, b\"\n", 20),
            "m.tsv", lines("%s.mp3\r\n", 20),
            "m.jsonl", lines("{\"uri\":\"é%s.mp3\",\"offset_s\":1.5e1,\"t\":[{\"k\":null}]}\n", 20),
            "m.m3u", "#EXTM3U\n" + lines("#EXTINF:1,é\nfile:///a%%20%s.mp3\n", 20),
            "m.txt", lines("é/%s.mp3\n", 20));
    for (Map.Entry<String, String> text : texts.entrySet()) {
      sound.put(text.getKey(), Saved.utf8(text.getValue()));
      sound.put("wide-" + text.getKey(), text.getValue().getBytes(StandardCharsets.UTF_16));
      sound.put(text.getKey() + ".gz", Saved.gzip(Saved.utf8(text.getValue())));
    }
    for (String codec : List.of("uncompressed", "snappy", "gzip", "zstd", "lz4_raw")) {
      sound.put(
          codec + ".parquet",
          Files.readAllBytes(Saved.parquet(temp.resolve(codec), QUERY, ", COMPRESSION " + codec)));
    }
    List<String> names = List.copyOf(sound.keySet());
    Random random = new Random(1);
    Set<String> outcomes = new HashSet<>();
    for (int i = 0; i < 1000; i++) {
      String name = names.get(i % names.size());
      try {
        List<CatalogEntry> entries =
            read(name, damaged(Objects.requireNonNull(sound.get(name)), random));
        assertThat(entries)
            .as("case %s, %s", i, name)
            .isNotEmpty()
            .allMatch(e -> TrackIds.validationError(e.id()).isEmpty());
        boolean failed = entries.stream().anyMatch(e -> e.failure() != null);
        if (!failed && (name.endsWith(".gz") || name.endsWith(".parquet"))) {
          assertThat(entries).as("case %s, %s", i, name).hasSize(20);
        }
        outcomes.add(failed ? "failed rows" : "read");
      } catch (UsageException e) {
        assertThat(e).hasMessageContaining(name);
        outcomes.add("refused");
      }
    }
    assertThat(outcomes).hasSize(3);
  }

  @Test
  void gzipCutAnywhereKeepsWholeRowsAndNamesTheFirstLostLine() throws IOException {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    joined.write(Saved.gzip(Saved.utf8("uri,id\n" + lines("a.mp3,%s00\n", 30))));
    int firstMember = joined.size();
    joined.write(Saved.gzip(Saved.utf8("a.mp3,3000\n")));
    assertThat(read("m.csv.gz", joined.toByteArray()))
        .hasSize(31)
        .allMatch(e -> e.failure() == null);
    for (int length = firstMember / 2; length < joined.size(); length++) {
      if (length != firstMember) {
        List<CatalogEntry> entries = read("m.csv.gz", Arrays.copyOf(joined.toByteArray(), length));
        CatalogEntry last = entries.remove(entries.size() - 1);
        assertThat(last.failure()).asString().contains("from line " + (entries.size() + 2) + " ");
        assertThat(entries)
            .extracting(CatalogEntry::id)
            .isEqualTo(IntStream.range(0, entries.size()).mapToObj(row -> row + "00").toList());
      }
    }
    assertThatThrownBy(() -> read("m.csv.gz", Arrays.copyOf(joined.toByteArray(), 12)))
        .hasMessageContaining("truncated");
  }

  @Test
  void gzipThatExpandsPastTheLimitIsRefusedAndRepetitiveRowsAreNot() throws IOException {
    byte[] bomb = Saved.gzip(Saved.utf8("a.mp3\n" + "\n".repeat(20 << 20)));
    assertThatThrownBy(() -> read("m.txt.gz", bomb))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("500 times");
    String rows =
        "uri,licence\n" + lines("%s.mp3," + "All rights reserved. ".repeat(100) + "\n", 10_000);
    assertThat(read("m.csv.gz", Saved.gzip(Saved.utf8(rows))))
        .hasSize(10_000)
        .allMatch(e -> e.failure() == null);
  }

  @Test
  void aFailingStoreIsNotTakenForDamage() throws Exception {
    storage.write(FOLDER.resolve("m.txt.gz"), Saved.gzip(Saved.utf8("a.mp3\n")));
    storage.put(Saved.parquet(temp.resolve("m"), QUERY, ""), FOLDER.resolve("m.parquet"));
    List<CatalogPart> parts =
        Catalog.resolve(
            List.of(FOLDER + "/*.{gz,parquet}"), CatalogSettings.DEFAULT, FOLDER, storage);
    storage.failingFromByte = 10;
    assertThat(parts)
        .filteredOn(CatalogPart::isManifest)
        .hasSize(2)
        .allSatisfy(
            part ->
                assertThatThrownBy(() -> Found.read(List.of(part), storage))
                    .hasMessage("connection reset"));
  }

  private static byte[] damaged(byte[] sound, Random random) {
    int kind = random.nextInt(4);
    byte[] bytes = Arrays.copyOf(sound, kind == 0 ? random.nextInt(sound.length) : sound.length);
    byte[] syntax = "\",;\t\r\n\0\377/.{[#".getBytes(StandardCharsets.ISO_8859_1);
    for (int i = 0; i < kind; i++) {
      bytes[random.nextInt(bytes.length)] =
          random.nextBoolean() ? syntax[random.nextInt(syntax.length)] : (byte) random.nextInt();
    }
    return bytes;
  }

  private static String lines(String format, int count) {
    return IntStream.range(0, count).mapToObj(format::formatted).collect(Collectors.joining());
  }

  private List<CatalogEntry> read(String name, byte[] bytes) throws IOException {
    return Found.in(storage.write(FOLDER.resolve(name), bytes).location(), FOLDER, storage)
        .entries();
  }
}
