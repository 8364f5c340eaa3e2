package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class FolderWalkTest {
  @TempDir Path temp;
  private final WatchedStorage storage = new WatchedStorage();

  @Test
  void awkwardNamesBecomeIdsUnchanged() throws IOException {
    List<String> ids =
        List.of("a b", "#1?", "50%25 [1]", "a:b+c", "\"it's\"", "A.B.C.", "gap ", "Песня/曲🎵");
    for (String id : ids) {
      touch(id + ".Mp3");
    }
    Found found = walk("out");
    assertThat(found.ids()).containsExactlyInAnyOrderElementsOf(ids);
    assertThat(found.entries())
        .allSatisfy(e -> assertThat(e.file()).isEqualTo(storage.stat(e.input()).orElseThrow()));
  }

  @Test
  void clutterAndTheOutputArePassedOver() throws IOException {
    touch("a/01.mp3", "b/01.MKV", "cover.jpg", ".DS_Store", "._01.mp3", "a.cue", ".git/x.wav");
    touch("out/stems/m/a/vocals.wav");
    Found found = walk("out");
    assertThat(found.ids()).containsExactlyInAnyOrder("a/01", "b/01");
    assertThat(found.skipped())
        .extracting(Location::name)
        .containsExactlyInAnyOrder("cover.jpg", ".DS_Store", "._01.mp3", "a.cue", ".git", "out");
  }

  @Test
  void aFolderThatIsItsOwnOutputKeepsItsSongs() throws IOException {
    touch("a.wav", "album/stems/b.wav", "stems/m/a/vocals.wav", "_work/x.wav");
    assertThat(walk(".").ids()).containsExactlyInAnyOrder("a", "album/stems/b");
  }

  @Test
  void linksAreFollowedButNotInCirclesNorIntoTheOutput() throws IOException {
    touch("a/1.wav", "../elsewhere/2.wav", "../out/stems/m/vocals.wav");
    Files.createSymbolicLink(temp.resolve("music/linked"), temp.resolve("elsewhere"));
    Files.createSymbolicLink(temp.resolve("elsewhere/back"), temp.resolve("music"));
    Files.createSymbolicLink(temp.resolve("music/a/up"), temp);
    Files.createSymbolicLink(temp.resolve("music/results"), temp.resolve("out/stems"));
    Found found = walk("../out");
    assertThat(found.ids()).containsExactlyInAnyOrder("a/1", "linked/2");
    assertThat(found.skipped())
        .extracting(Location::name)
        .containsExactlyInAnyOrder("back", "up", "results");
  }

  @Test
  void whatCannotBeReadFailsAndTheWalkGoesOn() throws IOException {
    touch("a.wav", "locked/b.wav");
    Files.createSymbolicLink(temp.resolve("music/gone.mp3"), temp.resolve("nothing"));
    assertThat(walk("out").entries())
        .extracting(CatalogEntry::id, e -> e.failure() == null ? "ok" : e.failure().code())
        .containsExactlyInAnyOrder(
            tuple("a", "ok"),
            tuple("locked", ErrorCode.ACCESS_DENIED),
            tuple("gone", ErrorCode.INPUT_NOT_FOUND));
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void namesThatAreNotUtf8Fail() throws IOException {
    touch("a.wav");
    Files.createFile(Path.of(URI.create(temp.toUri() + "music/caf%E9.mp3")));
    Files.createDirectory(Path.of(URI.create(temp.toUri() + "music/alb%FCm")));
    assertThat(walk("out").entries())
        .hasSize(3)
        .filteredOn(entry -> entry.failure() != null)
        .hasSize(2)
        .allSatisfy(entry -> assertThat(entry.failure()).asString().contains("not valid UTF-8"));
  }

  @Test
  void resolvingStopsAtTheFirstSong() throws IOException {
    touch("a/1.wav", "b/1.wav", "c/1.wav");
    Catalog.resolve(
        List.of(music().uri()), CatalogSettings.DEFAULT, music().resolve("out"), storage);
    assertThat(storage.requests).filteredOn(seen -> !seen.equals(music())).hasSize(1);
  }

  @Test
  void aFileNamedDirectlyIsMediaWhateverItsExtension() throws IOException {
    touch("take.bin", "Mr. Blue");
    assertThat(Found.in(temp.resolve("music/take.bin")).ids()).containsExactly("take");
    assertThat(Found.in(temp.resolve("music/Mr. Blue")).ids()).containsExactly("Mr. Blue");
  }

  @Test
  void anInputThatMatchesNothingIsRefused() throws IOException {
    touch("cover.jpg", "out/stems/vocals.wav");
    assertThatThrownBy(() -> walk("out"))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll(music().uri(), "no audio or video");
    assertThatThrownBy(() -> Found.in(temp.resolve("nope.mp3")))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll("nope.mp3", "matches nothing");
  }

  private Location music() {
    return Location.of(temp).resolve("music");
  }

  private Found walk(String output) throws IOException {
    return Found.in(music(), Location.parse(output, music()), storage);
  }

  private void touch(String... names) throws IOException {
    for (String name : names) {
      Path file = Location.parse(name, music()).toPath();
      Files.createDirectories(Objects.requireNonNull(file.getParent()));
      Files.createFile(file);
    }
  }
}
