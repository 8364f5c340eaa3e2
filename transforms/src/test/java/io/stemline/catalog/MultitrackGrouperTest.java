package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.job.plan.MappedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MultitrackGrouperTest {
  @TempDir Path folder;
  private StemMap map = StemMap.NONE;
  private final List<CatalogEntry> tracks = new ArrayList<>();

  /** Each track as its id, its mixture or a plus for a sum, and its stems or its failure. */
  private List<String> tracks(MultitrackLayout layout, String input, String... files)
      throws IOException {
    for (String file : files) {
      Files.createDirectories(folder.resolve(file).getParent());
      Files.write(folder.resolve(file), new byte[1]);
    }
    Location root = Location.of(folder);
    MultitrackGrouper multitracks = new MultitrackGrouper(layout, false, map);
    tracks.clear();
    Map<String, List<CatalogEntry>> byTrack = new TreeMap<>();
    for (CatalogEntry entry :
        Found.in(Location.parse(input, root), root.resolve("out"), new LocalStorage()).entries()) {
      multitracks
          .trackOf(entry)
          .ifPresentOrElse(
              key -> byTrack.computeIfAbsent(key, unused -> new ArrayList<>()).add(entry),
              () -> tracks.add(multitracks.singleFileTrack(entry)));
    }
    Map<String, List<List<CatalogEntry>>> byParent = new TreeMap<>();
    for (List<CatalogEntry> group : byTrack.values()) {
      multitracks
          .parentOfStemFolders(group)
          .ifPresentOrElse(
              key -> byParent.computeIfAbsent(key, unused -> new ArrayList<>()).add(group),
              () -> tracks.add(multitracks.mergeTrack(group, new LocalStorage())));
    }
    byParent
        .values()
        .forEach(groups -> multitracks.mergeStemFolders(groups, new LocalStorage(), tracks::add));
    return tracks.stream().map(MultitrackGrouperTest::describe).sorted().toList();
  }

  private static String describe(CatalogEntry track) {
    return track.failure() != null
        ? track.id() + ": " + track.failure().code()
        : "%s: %s %s"
            .formatted(
                track.id(),
                track.summed() ? "+" : track.input().name(),
                track.references().keySet());
  }

  @Test
  void aFolderForEachTrackMayHoldAMixture() throws IOException {
    assertThat(
            tracks(
                MultitrackLayout.AUTO,
                ".",
                "test/A. B/mixture.wav",
                "test/A. B/linear_mixture.wav",
                "test/A. B/vocals.wav",
                "test/A. B/notes.txt",
                "other/c/Vocals.flac",
                "other/c/shaker.flac"))
        .containsExactly("other/c: + [Vocals, shaker]", "test/A. B: mixture.wav [vocals]");
  }

  @Test
  void aTrackThatIsNamedItselfHasItsFoldersName() throws IOException {
    assertThat(tracks(MultitrackLayout.AUTO, "song", "song/vocals.wav", "song/drums.wav"))
        .containsExactly("song: + [drums, vocals]");
  }

  @Test
  void aFolderForEachStemIsMatchedByFileNameWhateverTheExtension() throws IOException {
    assertThat(
            tracks(
                MultitrackLayout.AUTO,
                ".",
                "tt/mix/x.wav",
                "tt/s1/x.wav",
                "tt/s2/x.flac",
                "vocals/y.wav",
                "other/y.wav"))
        .containsExactly("tt/x: x.wav [s1, s2]", "y: + [other, vocals]");
  }

  @Test
  void otherNamesNeedTheLayoutToBeNamed() throws IOException {
    String[] files = {"oboe/bach/1.wav", "harp/bach/1.wav", "oboe/bach/2.wav", "harp/bach/2.wav"};

    assertThat(tracks(MultitrackLayout.AUTO, ".", files))
        .containsExactly("harp/bach: BAD_REFERENCE", "oboe/bach: BAD_REFERENCE");
    assertThat(tracks(MultitrackLayout.STEMS, ".", files))
        .containsExactly("bach/1: + [harp, oboe]", "bach/2: + [harp, oboe]");
    assertThat(tracks(MultitrackLayout.TRACKS, ".", files))
        .containsExactly("harp/bach: + [1, 2]", "oboe/bach: + [1, 2]");
  }

  private List<String> mappedFiles() {
    return MappedFile.allOf(tracks.get(0)).stream()
        .map(
            file ->
                new Location(file.uri()).name()
                    + " "
                    + file.stem()
                    + (file.channel() == null ? "" : " " + file.channel()))
        .toList();
  }

  @Test
  void studioNamesAreMappedAndTheMasterIsTheMixture() throws IOException {
    tracks(
        MultitrackLayout.AUTO,
        ".",
        "a/01_Lead Vox.wav",
        "a/BGV.wav",
        "a/Kick.wav",
        "a/Master.wav",
        "a/Piano L.wav",
        "a/Piano R.wav");

    assertThat(mappedFiles())
        .containsExactly(
            "Master.wav mixture",
            "01_Lead Vox.wav vocals",
            "BGV.wav vocals",
            "Kick.wav drums",
            "Piano L.wav piano left",
            "Piano R.wav piano right");
    assertThat(tracks.get(0).warnings()).isEmpty();
  }

  @Test
  void cleanNamesAddNothingToFingerprints() throws IOException {
    tracks(MultitrackLayout.AUTO, ".", "a/Vocals.wav", "a/Instrumental.wav", "a/drum.wav");

    assertThat(tracks.get(0).mapping().fingerprint()).isEmpty();
  }

  @Test
  void anUnknownNameIsReportedUntilTheStemMapAssignsIt() throws IOException {
    String[] files = {"a/Zorp.wav", "a/vocals.wav", "a/bass.wav"};
    tracks(MultitrackLayout.AUTO, ".", files);
    assertThat(tracks.get(0).warnings()).singleElement().asString().contains("Zorp = ");

    map = StemMap.parse("Zorp = vocals\nbass = ignore", "map.txt");
    tracks(MultitrackLayout.AUTO, ".", files);

    assertThat(mappedFiles())
        .containsExactly("Zorp.wav vocals", "vocals.wav vocals", "bass.wav ignore");
    assertThat(tracks.get(0).warnings()).isEmpty();
  }

  @Test
  void stemFoldersAreOneSongOnlyIfTheirFilesAreNotTracks() throws IOException {
    assertThat(
            tracks(
                MultitrackLayout.AUTO,
                ".",
                "song/vocals/11aa.wav",
                "song/vocals/22bb.wav",
                "song/bass/44dd.wav",
                "set/vocals/11aa.wav",
                "set/bass/11aa.wav",
                "set/bass/22bb.wav",
                "lone/vocals/Yesterday.wav",
                "lone/bass/Tomorrow.wav"))
        .containsExactly(
            "lone/Tomorrow: BAD_REFERENCE",
            "lone/Yesterday: BAD_REFERENCE",
            "set/11aa: + [bass, vocals]",
            "set/22bb: BAD_REFERENCE",
            "song: + [bass/44dd, vocals/11aa, vocals/22bb]");
    assertThat(tracks(MultitrackLayout.NESTED, "lone"))
        .containsExactly("lone: + [bass/Tomorrow, vocals/Yesterday]");
    assertThat(mappedFiles()).containsExactly("Tomorrow.wav bass", "Yesterday.wav vocals");
  }

  @Test
  void aStemFileIsATrackOfItsOwn() throws IOException {
    assertThat(tracks(MultitrackLayout.AUTO, ".", "test/A.stem.mp4", "test/B.stem.mp4"))
        .containsExactly(
            "test/A: A.stem.mp4 [bass, drums, other, vocals]",
            "test/B: B.stem.mp4 [bass, drums, other, vocals]");
  }

  @Test
  void aTrackFailsWithoutReferencesOrWithAHoleInItsSum() throws IOException {
    Files.createSymbolicLink(
        Files.createDirectory(folder.resolve("c")).resolve("bass.wav"), Path.of("gone"));

    assertThat(
            tracks(
                MultitrackLayout.AUTO,
                ".",
                "a/mixture.wav",
                "b/vocals.wav",
                "c/vocals.wav",
                "c/other.wav"))
        .containsExactly("a: BAD_REFERENCE", "b: BAD_REFERENCE", "c: BAD_REFERENCE");
  }
}
