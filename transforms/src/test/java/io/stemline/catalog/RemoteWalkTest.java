package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RemoteWalkTest {
  private static final Location MUSIC = new Location("s3a://b/music");
  private final MemoryStorage storage = new MemoryStorage();

  @Test
  void aPrefixIsReadWithOneFlatListingAndTheRulesOfAFolder() throws IOException {
    put(
        "1.wav",
        "a/b/c/2.MP3",
        "a/cover.jpg",
        "a/._3.mp3",
        "a/.git/4.wav",
        "a/.git/5.wav",
        "out/stems/m/v.wav");
    List<CatalogPart> parts =
        Catalog.resolve(
            List.of("s3://b/music"), CatalogSettings.DEFAULT, MUSIC.resolve("out"), storage);
    storage.listings.clear();
    Found flat = Found.read(parts, storage);
    assertThat(storage.listings).containsExactly("all of s3a://b/music");
    for (Found found : List.of(flat, Found.in(MUSIC, MUSIC.resolve("out"), storage))) {
      assertThat(found.ids()).containsExactlyInAnyOrder("1", "a/b/c/2");
      assertThat(found.skipped())
          .extracting(Location::name)
          .containsExactlyInAnyOrder("cover.jpg", "._3.mp3", ".git", "out");
    }
  }

  @Test
  void aFewSubFoldersAreListedApartAndTheOutputNotAtAll() throws IOException {
    put("a/x/1.wav", "b/y/2.wav", "stems/m/v.wav");
    assertThat(Found.in(MUSIC, MUSIC, storage).ids()).containsExactly("a/x/1", "b/y/2");
    assertThat(storage.listings)
        .contains("all of s3a://b/music/a", "all of s3a://b/music/b")
        .noneMatch(listing -> listing.matches(".*(stems|/x|/y)"));
  }

  @Test
  void manySubFoldersShareOneListing() throws IOException {
    IntStream.range(0, 1000).forEach(album -> put(album + "/1.wav"));
    assertThat(Found.in(MUSIC, MUSIC, storage).ids()).hasSize(1000).doesNotHaveDuplicates();
    assertThat(storage.listings).hasSize(3);
  }

  @Test
  void aGlobSelectsKeys() throws IOException {
    put("a/1.wav", "a/x/2.wav", "b/3.mp3", "4.wav");
    assertThat(Found.in(MUSIC.resolve("*/*.wav"), MUSIC, storage).ids()).containsExactly("a/1");
    storage.listings.clear();
    assertThat(Found.in(MUSIC.resolve("*.wav"), MUSIC, storage).ids()).containsExactly("4");
    assertThat(storage.listings).containsOnly("one level of s3a://b/music");
  }

  @Test
  void aStoreWithoutAFlatListingRecurses(@TempDir Path temp) throws IOException {
    Storage local = new LocalStorage();
    Location root = Location.of(temp);
    List<StoredFile> written =
        List.of(
            local.write(root.resolve("1"), new byte[1]),
            local.write(root.resolve("a/b/2"), new byte[2]));
    List<StoredFile> listed = new ArrayList<>();
    local.listBelow(root, listed::add);
    assertThat(listed)
        .usingRecursiveFieldByFieldElementComparatorIgnoringFields("stamp")
        .containsExactlyInAnyOrderElementsOf(written);
  }

  private void put(String... keys) {
    Stream.of(keys).forEach(key -> storage.write(MUSIC.resolve(key), new byte[0]));
  }
}
