package io.stemline.catalog;

import static io.stemline.testing.Archives.member;
import static io.stemline.testing.Archives.tar;
import static io.stemline.testing.Archives.zip;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ArchivePartTest {
  private final Storage storage = new StorageSettings().open();
  @TempDir Path folder;

  @Test
  void aWebDatasetShardGivesTracksWithLabels() throws IOException {
    Found found = Found.in(fixture("shard.tar"));
    assertThat(found.ids()).containsExactly("shard/000000", "shard/Björk/000001");
    assertThat(found.entries().get(1).labels())
        .isEqualTo(Map.of("hertz", "1000", "text", "一つの音", "tags", "[\"sine\"]"));
    assertThat(found.skipped()).isEmpty();
  }

  @Test
  void membersDecodeToTheirOwnSamples() throws IOException {
    for (String name : List.of("shard.tar", "songs.zip")) {
      List<CatalogEntry> entries = Found.in(fixture(name)).entries();
      assertThat(entries).hasSize(2);
      for (int i = 0; i < 2; i++) {
        float[][] samples = new float[1][400];
        try (AudioDecoder decoder =
            entries.get(i).mixture(null).get(0).open(storage, Excerpt.WHOLE)) {
          assertThat(decoder.read(samples, 0, 400)).isEqualTo(400);
        }
        assertThat((double) samples[0][397])
            .isCloseTo(0.5 * Math.sin(2 * Math.PI * 500 * (i + 1) * 397 / 8000), within(1e-4));
      }
    }
  }

  @Test
  void aGlobGivesEachShardItsOwnIdsAndABadShardFailsAlone() throws IOException {
    write("a/0.tar", tar(member("./1.mp3", "x")));
    write("b/0.tar", tar(member("1.mp3", "y")));
    write("c/0.tar", new byte[0]);
    Found found = Found.in(folder.resolve("*/*.tar"));
    assertThat(found.ids()).containsExactly("a/0/1", "b/0/1", "c/0.tar");
    assertThat(found.entries())
        .extracting(entry -> entry.failure() != null)
        .containsExactly(false, false, true);
  }

  @Test
  void onlyAChangedMemberChangesItsHashWhenTheArchiveIsWrittenAgain() throws IOException {
    List<String> before =
        hashed(write("s.tar", tar(member("a.wav", "one"), member("b.wav", "two"))));
    List<String> after =
        hashed(write("s.tar", tar(member("b.wav", "TWO"), member("a.wav", "one"))));
    assertThat(after).contains(before.get(0)).doesNotContain(before.get(1));
  }

  @Test
  void anEntryKeepsItsPackingBetweenWorkers() throws IOException {
    CatalogEntry entry = Found.in(fixture("shard.tar")).entries().get(0);
    assertThat(entry.file().packing()).isNotNull();
    assertThat(Json.MAPPER.readValue(Json.MAPPER.writeValueAsBytes(entry), CatalogEntry.class))
        .isEqualTo(entry);
  }

  @Test
  void namesThatLeadOutsideAreRefusedAndLitterIsSkipped() throws IOException {
    Found found =
        Found.in(
            write(
                "s.zip",
                zip(
                    member("../x", "x"),
                    member("a\\..\\..\\y.wav", "x"),
                    member("/etc/z.wav", "x"),
                    member("__MACOSX/._z.wav", "x"),
                    member("cover.jpg", "x"))));
    assertThat(found.ids()).hasSize(3).allMatch(id -> id.startsWith("s/") && !id.contains(".."));
    assertThat(found.entries().get(0).failure().cause())
        .contains("\"../x\"", "refused", "rename it");
    assertThat(found.entries().get(1).failure()).isNotNull();
    assertThat(found.ids().get(2)).isEqualTo("s/etc/z");
    assertThat(found.skipped()).hasSize(2);
  }

  @Test
  void aBadSidecarOrARepeatedNameGivesAWarning() throws IOException {
    Found found =
        Found.in(
            write(
                "s.tar",
                tar(
                    member("1.json", "{\"a\""),
                    member("1.mix.wav", "x"),
                    member("2.wav", "old"),
                    member("2.wav", "newer"))));
    assertThat(found.entries().get(0).warnings())
        .singleElement()
        .asString()
        .contains("1.json", "not valid JSON");
    assertThat(found.entries().get(1).warnings())
        .singleElement()
        .asString()
        .contains("the last one");
    assertThat(found.entries().get(1).file().bytes()).isEqualTo(5);
  }

  @Test
  void aCompressedTarIsRefusedWithTheRemedy() throws IOException {
    Path archive = write("s.tar.gz", new byte[] {0x1f, (byte) 0x8b, 8});
    assertThatThrownBy(() -> Found.in(archive))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("Decompress it");
  }

  @Test
  void aMemberIsFoundByItsLocationAlone() throws IOException {
    Location archive = Location.of(write("s.zip", zip(member("a/b.wav", "content"))));
    Location member = archive.resolve("a/b.wav");
    assertThat(storage.read(member).orElseThrow()).asString().isEqualTo("content");
    assertThat(storage.statAll(List.of(member, archive.resolve("c.wav")))).containsOnlyKeys(member);
  }

  @Test
  void foldersOfStemsInAnArchiveAreMultitracks() throws IOException {
    List<CatalogEntry> files =
        Found.in(
                write(
                    "musdb.zip",
                    zip(member("test/Song/mixture.wav", "m"), member("test/Song/vocals.wav", "v"))))
            .entries();
    MultitrackGrouper grouper = new MultitrackGrouper(MultitrackLayout.AUTO, false, StemMap.NONE);
    assertThat(grouper.trackOf(files.get(0))).isPresent().isEqualTo(grouper.trackOf(files.get(1)));
    CatalogEntry track = grouper.mergeTrack(files, new LocalStorage());
    assertThat(track.id()).isEqualTo("musdb/test/Song");
    assertThat(track.references().get("vocals").file()).isEqualTo(files.get(1).file());
  }

  private static List<String> hashed(Path archive) throws IOException {
    return Found.in(archive).entries().stream().map(entry -> Json.line(entry.file())).toList();
  }

  private Path fixture(String name) throws IOException {
    try (InputStream in = getClass().getResourceAsStream("archives/" + name)) {
      return write(name, in.readAllBytes());
    }
  }

  private Path write(String name, byte[] content) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.write(folder.resolve(name), content);
  }
}
