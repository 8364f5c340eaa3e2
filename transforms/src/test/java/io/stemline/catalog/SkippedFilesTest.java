package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.catalog.listing.SkipReason;
import io.stemline.catalog.listing.SkipRules;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every listing here is made both in a local folder and in an object store. */
class SkippedFilesTest {
  private static final Location REMOTE = new Location("s3a://b/music");

  @TempDir Path temp;
  private final Storage remote = new MemoryStorage();
  private final Storage local = new LocalStorage();

  private record Listing(List<String> ids, Map<String, SkipReason> skipped) {}

  @Test
  void realNamesAreTakenEvenIfTheyStartWithDots() throws IOException {
    List<String> ids =
        List.of(
            "Album/...One More Time",
            "...And More/01",
            ".38 Special/01",
            ".hack/.5",
            "...",
            "Recycler/01",
            "Snapshot/01",
            "Trash/01",
            "Incomplete",
            "#1 Record/@home",
            "$ign",
            "a.part");
    for (String id : ids) {
      put(id + ".mp3");
    }
    Listing listing = list("");
    assertThat(listing.ids()).containsExactlyInAnyOrderElementsOf(ids);
    assertThat(listing.skipped()).isEmpty();
    assertThat(list("**/*.mp3")).isEqualTo(listing);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          RECYCLE_BIN      | #recycle, @Recycle, $RECYCLE.BIN, $Recycle.Bin, RECYCLER, .Trash-1000
          SNAPSHOT         | #snapshot, @Recently-Snapshot, .zfs, ~snapshot, .stversions
          SYSTEM_FILE      | @eaDir, .@__thumb, __MACOSX, System Volume Information, .git
          PARTIAL_DOWNLOAD | song.mp3.download, .incomplete
          """)
  void aSystemFolderIsReportedOnceAtAnyDepth(SkipReason reason, String folders) throws IOException {
    put("Album/01.mp3");
    Map<String, SkipReason> expected = new HashMap<>();
    for (String name : folders.split(", ", -1)) {
      for (String folder : List.of(name, "Album/" + name)) {
        put(folder + "/01.mp3", folder + "/old/02.mp3");
        expected.put(folder, reason);
      }
    }
    assertThat(list("")).isEqualTo(new Listing(List.of("Album/01"), expected));
    assertThat(list("**/*.mp3")).isEqualTo(list(""));
  }

  @Test
  void eachSkippedFileHasItsReason() throws IOException {
    Map<String, SkipReason> expected =
        Map.of(
            "._a.mp3", SkipReason.SYSTEM_FILE,
            ".trashed-1700000000-b.mp3", SkipReason.RECYCLE_BIN,
            ".pending-1700000000-c.mp3", SkipReason.PARTIAL_DOWNLOAD,
            "d.mp3.crdownload", SkipReason.PARTIAL_DOWNLOAD,
            "e.flac.!qB", SkipReason.PARTIAL_DOWNLOAD,
            "cover.jpg", SkipReason.NOT_MEDIA,
            "f.zip", SkipReason.ARCHIVE_OR_MANIFEST,
            "g.tar.gz", SkipReason.ARCHIVE_OR_MANIFEST,
            "h.csv", SkipReason.ARCHIVE_OR_MANIFEST);
    put(expected.keySet().toArray(String[]::new));
    put("a.mp3", "b.wav");
    assertThat(list("")).isEqualTo(new Listing(List.of("a", "b"), expected));
    assertThat(list("*.mp3").skipped()).containsEntry("b.wav", SkipReason.NOT_MATCHED);
  }

  @Test
  void aSystemNameThatTheUserSpellsOutIsRead() throws IOException {
    put("a/#recycle/1.mp3", "a/2.mp3.part");
    assertThat(list("a/#recycle").ids()).containsExactly("1");
    assertThat(list("*/#recycle/*.mp3").ids()).containsExactly("a/#recycle/1");
    assertThat(list("a/*.part").ids()).containsExactly("2.mp3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          *.wav          | live/2 x/live/3 x/cafe\u0301
          live           | 1 x/cafe\u0301
          live/          | 1 x/cafe\u0301
          **/live/**     | 1 x/cafe\u0301
          /live          | 1 x/live/3 x/cafe\u0301
          ./live         | 1 x/live/3 x/cafe\u0301
          x/*.mp3        | 1 live/2 x/live/3
          ROOT/x         | 1 live/2
          {1,3}.*        | live/2 x/cafe\u0301
          caf\u00e9.mp3  | 1 live/2 x/live/3
          music          | 1 live/2 x/live/3 x/cafe\u0301
          """)
  void excludesSkipFilesAndFolders(String pattern, String ids) throws IOException {
    put("1.wav", "live/2.mp3", "x/live/3.mp3", "x/cafe\u0301.mp3");
    for (String input : List.of("", "**/*.{wav,mp3}")) {
      Listing listing = list(input, pattern);
      assertThat(listing.ids()).containsExactlyInAnyOrder(ids.split(" "));
      assertThat(listing.skipped().values()).allMatch(SkipReason.EXCLUDED::equals);
    }
  }

  @Test
  void anExcludedManifestIsNotOpened() throws IOException {
    put("empty.xlsx", "a.wav", "b.wav");
    assertThat(list("*.{xlsx,wav}", "*.xlsx", "b.*").ids()).containsExactly("a");
  }

  @Test
  void unusableExcludesAreRefused() throws IOException {
    put("a.wav");
    for (String pattern : List.of("", "/", "*", "{a,b}".repeat(40))) {
      assertThatThrownBy(() -> list("", pattern))
          .isInstanceOf(UsageException.class)
          .hasMessageContaining("--exclude");
    }
  }

  @Test
  void aMembersPathIsCheckedWithAllItsFolders() {
    SkipRules rules = SkipRules.of(List.of("*.old"), REMOTE.resolve("a.zip"));
    assertThat(rules.reasonFor("__MACOSX/a/1.mp3")).contains(SkipReason.SYSTEM_FILE);
    assertThat(rules.reasonFor("a/b.old/1.mp3")).contains(SkipReason.EXCLUDED);
    assertThat(rules.reasonFor("...And More/1.mp3")).isEmpty();
  }

  private void put(String... paths) throws IOException {
    for (String path : paths) {
      remote.write(REMOTE.resolve(path), new byte[0]);
      local.write(Location.of(temp).resolve("music").resolve(path), new byte[0]);
    }
  }

  private Listing list(String input, String... excludes) throws IOException {
    Listing listing = list(local, Location.of(temp).resolve("music"), input, List.of(excludes));
    assertThat(list(remote, REMOTE, input, List.of(excludes))).isEqualTo(listing);
    return listing;
  }

  private static Listing list(Storage storage, Location root, String input, List<String> excludes)
      throws IOException {
    CatalogSettings settings =
        new CatalogSettings(
            excludes.stream().map(pattern -> pattern.replace("ROOT", root.uri())).toList(),
            ManifestSettings.DEFAULT);
    Listing listing = new Listing(new ArrayList<>(), new HashMap<>());
    Catalog.Sink sink =
        new Catalog.Sink() {
          @Override
          public void entry(CatalogEntry entry) {
            listing.ids().add(entry.id());
          }

          @Override
          public void skipped(Location location, SkipReason reason) {
            assertThat(listing.skipped().put(location.below(root).orElseThrow(), reason)).isNull();
          }
        };
    List<CatalogPart> pieces = new ArrayList<>();
    for (CatalogPart part :
        Catalog.resolve(
            List.of(root.uri() + (input.isEmpty() ? "" : "/" + input)),
            settings,
            root.resolve("out"),
            storage)) {
      Catalog.split(part, storage, pieces::add);
    }
    for (CatalogPart piece : pieces) {
      Catalog.read(piece, storage, sink);
    }
    listing.ids().sort(null);
    return listing;
  }
}
