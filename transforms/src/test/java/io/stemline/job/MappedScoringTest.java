package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.StemRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Engines;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Multitracks from their file names to their scores. All samples are 16-bit, so sums are exact. */
class MappedScoringTest {
  private static final float[][] LEAD = source(1);
  private static final float[][] BACKING = source(2);
  private static final float[][] BASS = source(3);
  private static final float[][] OTHER = source(4);
  private static final float[][] VOCALS = Signals.sum(LEAD, BACKING);
  private static final float[][] MIX = Signals.sum(VOCALS, Signals.sum(BASS, OTHER));
  private static final Map<String, float[][]> CONTROL =
      Map.of("Vocals", VOCALS, "Bass", BASS, "Other", OTHER);
  private static final Map<String, float[][]> BGV =
      Map.of("Vocals", LEAD, "BGV", BACKING, "Bass", BASS, "Other", OTHER);
  private static final Map<String, float[][]> UNNAMED_MIX =
      Map.of("Vocals", VOCALS, "Bass", BASS, "Other", OTHER, "Zq7", MIX);

  private Bench bench;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    bench = new Bench(folder);
    bench.command = Run.Command.EVALUATE;
    Path model = folder.resolve("model/tiny.json");
    Files.writeString(
        model,
        Files.readString(model)
            .replace("\"low\"", "\"vocals\"")
            .replace("\"high\"", "\"accompaniment\""));
    bench.settings = Engines.settings(TinyModels.read(model), bench.settings.encoding());
  }

  @Test
  void studioNamesAndMixesGiveTheStemsAndScoresOfTheControl() throws Exception {
    List<StemRow> control = bench.one(track("control", CONTROL)).stems();
    assertThat(control).hasSize(2).allMatch(stem -> stem.scores().sirMedian() != null);
    Map<String, Map<String, float[][]>> cases =
        Map.of(
            "bgv", BGV,
            "backing",
                Map.of("Vocals", LEAD, "Backing Vocals", BACKING, "Bass", BASS, "Other", OTHER),
            "master", Map.of("Vocals", VOCALS, "Bass", BASS, "Other", OTHER, "Master", MIX),
            "leadvox", Map.of("01_Lead Vox", LEAD, "BGV", BACKING, "Bass DI", BASS, "Kick", OTHER),
            "moises",
                Map.of(
                    "vocals/11aa",
                    LEAD,
                    "vocals/22bb",
                    BACKING,
                    "bass/44dd",
                    BASS,
                    "guitar/55ee",
                    OTHER),
            "unnamed", UNNAMED_MIX,
            "misnamed", Map.of("Vocals", VOCALS, "Bass", BASS, "Drums", OTHER, "Other", MIX));
    for (Map.Entry<String, Map<String, float[][]>> song : cases.entrySet()) {
      assertThat(bench.one(track(song.getKey(), song.getValue())).stems())
          .as(song.getKey())
          .usingRecursiveFieldByFieldElementComparatorOnFields("stem", "sha256", "scores")
          .isEqualTo(control);
    }
  }

  @Test
  void theRowsKeepTheFilesOfEachReferenceAndNameTheMix() throws Exception {
    Task task =
        track("a", Map.of("Vocals", LEAD, "BGV", BACKING, "Bass", BASS, "Kick", OTHER, "Zq7", MIX));
    bench.one(task);
    bench.runId = "run-2";
    TrackResult resumed = bench.one(task);

    assertThat(resumed.scored()).isFalse();
    assertThat(resumed.stems().get(0).referenceFiles())
        .containsOnly(entry(uri("a/BGV"), 1.0), entry(uri("a/Vocals"), 1.0));
    assertThat(resumed.track().warnings())
        .anyMatch(text -> text.startsWith("\"Zq7.wav\" was left out"));
  }

  @Test
  void anUnknownFileFailsTheTrackOnlyIfAReferenceWouldBeSilent() throws Exception {
    float[][] silence = new float[1][LEAD[0].length];
    for (Task task :
        List.of(
            track("absent", Map.of("Zq7", LEAD, "Bass", BASS)),
            track("silent", Map.of("Zq7", LEAD, "Bass", BASS, "Vocals", silence)))) {
      TrackResult result = bench.one(task);
      assertThat(result.track().errorCode()).isEqualTo(ErrorCode.BAD_REFERENCE);
      assertThat(result.track().errorMessage()).contains("--stem-map", "Zq7 = vocals");
    }
    assertThat(bench.one(track("sung", Map.of("Zq7", BASS, "Vocals", LEAD))).track().status())
        .isEqualTo(Status.OK);
  }

  @Test
  void theErrorGivesALineForBothFilesOfAnUnknownPair() throws Exception {
    TrackResult result =
        bench.one(track("a", Map.of("Anna_L", LEAD, "Anna_R", BACKING, "Bass", BASS)));

    assertThat(result.track().errorMessage())
        .contains("for vocals would be silent", "\"Anna_L = vocals\" and \"Anna_R = vocals\"");
    assertThat(result.track().warnings()).anyMatch(text -> text.contains("\"Anna_R = <stem>\""));
    assertThatThrownBy(() -> StemMap.parse("Anna_R = <stem>", "map.txt"))
        .hasMessageContaining("Line 1");
  }

  @Test
  void aMixtureAtAnotherLevelHasAWarningButIncompleteReferencesDoNot() throws Exception {
    Task loud =
        track(
            "loud",
            Map.of(
                "Vocals",
                LEAD,
                "Bass",
                BASS,
                "Master",
                Signals.sum(Signals.sum(LEAD, BASS), Signals.sum(LEAD, BASS))));
    assertThat(bench.one(loud).track().warnings()).anyMatch(text -> text.contains("6.0 dB louder"));

    for (Task task :
        List.of(
            track("exact", Map.of("Vocals", LEAD, "Bass", BASS, "Master", Signals.sum(LEAD, BASS))),
            track("partial", Map.of("Vocals", VOCALS, "Master", MIX)))) {
      assertThat(bench.one(task).track().warnings())
          .noneMatch(text -> text.contains("the sum of its"));
    }
  }

  @Test
  void earlierScoresAreKeptIfTheMappingGivesTheSameReferences() throws Exception {
    Task task = track("a", Map.of("Vocals", VOCALS, "Bass DI", BASS, "Kick", OTHER));

    TrackResult result = upgrade(task);

    assertThat(result.track().status()).isEqualTo(Status.SKIPPED);
    assertThat(result.scored()).isFalse();
    assertThat(result.stems().get(0).referenceFiles()).containsOnlyKeys(uri("a/Vocals"));
  }

  @Test
  void earlierScoresFromAWrongMappingOrFloatReferencesAreRedoneWithoutSeparating()
      throws Exception {
    Map<String, float[][]> floats =
        Map.of("Vocals", Signals.noise(1, LEAD[0].length, 0.1, 5), "Bass", BASS);
    for (Task task : List.of(track("bgv", BGV), track("floats", floats))) {
      TrackResult result = upgrade(task);
      assertThat(result.track().status()).isEqualTo(Status.SKIPPED);
      assertThat(result.scored()).isTrue();
    }
  }

  @Test
  void earlierStemsOfASumThatIncludedTheMixAreSeparatedAgain() throws Exception {
    assertThat(upgrade(track("a", UNNAMED_MIX)).track().status()).isEqualTo(Status.OK);
  }

  /** Resumes a track whose marker has the revision and the fingerprint of release 0.1.0. */
  private TrackResult upgrade(Task task) throws Exception {
    bench.runId = "run-1";
    bench.one(task);
    Path file = bench.output(task.trackId() + "/" + Marker.FILE_NAME);
    ObjectNode marker = (ObjectNode) Json.MAPPER.readTree(file.toFile());
    marker.remove("reader_revision");
    marker.get("stems").forEach(stem -> ((ObjectNode) stem).remove("reference_files"));
    marker
        .withObjectProperty("scoring")
        .put("fingerprint", Sha256.of(Json.line(List.of(1, task.entry().references()))))
        .remove(List.of("reader_revision", "references"));
    Files.writeString(file, Json.pretty(marker));
    bench.runId = "run-2";
    TrackResult result = bench.one(task);

    TrackFolder folder = TrackFolder.inspect(bench.storage, bench.run().folderOf(task.trackId()));
    assertThat(ResumeDecision.of(bench.run(), task.input(), task.entry(), folder))
        .isEqualTo(ResumeDecision.DONE);
    return result;
  }

  private Task track(String id, Map<String, float[][]> audio) throws IOException {
    List<CatalogEntry> files = new ArrayList<>();
    for (Map.Entry<String, float[][]> source : audio.entrySet()) {
      String name = id + "/" + source.getKey();
      Path file = AudioFiles.write(Path.of(uri(name)), source.getValue(), TinyModels.RATE);
      files.add(bench.task(name, file).entry());
    }
    MultitrackLayout layout = id.equals("moises") ? MultitrackLayout.NESTED : MultitrackLayout.AUTO;
    CatalogEntry entry =
        new MultitrackGrouper(layout, false, StemMap.NONE).mergeTrack(files, bench.storage);
    assertThat(entry.failure()).isNull();
    return new Task("tiny", id, entry, entry.file(), ResumeDecision.NEW, 1);
  }

  private String uri(String name) {
    return bench.folder.resolve("in/" + name + ".wav").toString();
  }

  private static float[][] source(long seed) {
    float[][] samples = Signals.noise(1, TinyModels.RATE, 0.1, seed);
    for (int i = 0; i < samples[0].length; i++) {
      samples[0][i] = Math.round(samples[0][i] * 32_768) / 32_768f;
    }
    return samples;
  }
}
