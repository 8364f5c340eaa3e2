package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.parquet.Status;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.StoredFile;
import io.stemline.dataset.example.SegmentedTrack;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.segment.SegmentOperation;
import io.stemline.job.output.TrackFolder;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Engines;
import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Scores and packs follow the content of a multitrack's files, wherever the files are. */
class MovedMultitrackTest {
  private static final Recipe RECIPE =
      Recipes.of("audio: {sample_rate: 8000, channels: 1}, segments: {length_s: 0.5}");

  private Bench bench;
  private Path song;
  private int runs;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    bench = new Bench(folder);
    bench.command = Run.Command.EVALUATE;
    Path model = folder.resolve("model/tiny.json");
    Files.writeString(
        model,
        Files.readString(model).replace("\"low\"", "\"vocals\"").replace("\"high\"", "\"bass\""));
    bench.settings = Engines.settings(TinyModels.read(model), bench.settings.encoding());
    song = folder.resolve("old/song");
    write("vocals.wav", source(1));
    write("bass.wav", source(2));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void scoresSurviveACopyButNotAReplacedReference(boolean withMixture) throws Exception {
    if (withMixture) {
      write("mixture.wav", Signals.sum(source(1), source(2)));
    }
    TrackResult first = evaluate();

    copySong();
    TrackResult copied = evaluate();
    assertThat(copied.track().status()).isEqualTo(Status.SKIPPED);
    assertThat(copied.scored()).isFalse();
    assertThat(copied.stems().get(0).scores()).isEqualTo(first.stems().get(0).scores());
    assertThat(copied.stems().get(0).referenceFiles())
        .containsOnlyKeys(song.resolve("vocals.wav").toString());
    assertThat(bench.output("song/_stemline.json")).content().doesNotContain("old/song/bass.wav");

    Files.setLastModifiedTime(song.resolve("bass.wav"), FileTime.fromMillis(1000));
    assertThat(evaluate().scored()).isFalse();

    replaceVocals();
    TrackResult replaced = evaluate();
    assertThat(replaced.track().status()).isEqualTo(withMixture ? Status.SKIPPED : Status.OK);
    assertThat(replaced.stems().get(0).scores()).isNotEqualTo(first.stems().get(0).scores());
  }

  @Test
  void aPackSurvivesACopyButNotAReplacedSource() throws Exception {
    SegmentedTrack first = cut();

    copySong();
    SegmentedTrack copied = cut();
    assertThat(copied.result().track().status()).isEqualTo(Status.SKIPPED);
    assertThat(copied.cuts()).isEqualTo(first.cuts());
    assertThat(copied.groupKeys()).contains("file " + song);

    replaceVocals();
    String second = cut().cuts().id();
    assertThat(second).isNotEqualTo(first.cuts().id());
    replaceVocals();
    assertThat(cut().cuts().id()).isNotEqualTo(second);
  }

  private TrackResult evaluate() throws Exception {
    bench.runId = "run-" + ++runs;
    Task task = task(bench.run());
    return requireDone(bench.run(), task, bench.one(task));
  }

  private SegmentedTrack cut() throws Exception {
    bench.runId = "run-" + ++runs;
    bench.command = Run.Command.DATASET;
    ModelRun run = bench.run().run().with(new SegmentOperation(RECIPE));
    Task task = task(run);
    List<TrackResult> results = new ArrayList<>();
    new TrackWorker(run, bench.storage, Retries.STANDARD, () -> null, new WorkerId("here", 0))
        .processAll(List.of(task), results::add);
    TrackResult result = requireDone(run, task, results.get(0));
    return SegmentedTrack.read(result, Set.of(), run, RECIPE, bench.storage);
  }

  /** After any run, the next one must have nothing to read. */
  private TrackResult requireDone(ModelRun run, Task task, TrackResult result) throws IOException {
    assertThat(result.track().errorMessage()).isNull();
    TrackFolder folder = TrackFolder.inspect(bench.storage, run.folderOf("song"));
    assertThat(ResumeDecision.of(run, task.input(), task.entry(), folder))
        .isEqualTo(ResumeDecision.DONE);
    return result;
  }

  private Task task(ModelRun run) throws IOException {
    List<CatalogEntry> files = new ArrayList<>();
    for (String name : song.toFile().list()) {
      files.add(bench.task("song/" + name.replace(".wav", ""), song.resolve(name)).entry());
    }
    CatalogEntry entry =
        new MultitrackGrouper(MultitrackLayout.AUTO, false, StemMap.NONE)
            .mergeTrack(files, bench.storage);
    StoredFile input = run.operation().versionedInput(entry.file(), entry, "song", bench.storage);
    return new Task(run.modelId(), "song", entry, input, ResumeDecision.NEW, 1);
  }

  private void copySong() throws IOException {
    Path copy = Files.createDirectories(bench.folder.resolve("new/song"));
    for (String name : song.toFile().list()) {
      Files.copy(song.resolve(name), copy.resolve(name));
      Files.delete(song.resolve(name));
    }
    song = copy;
  }

  /** Keeps the file's size and modification time. */
  private void replaceVocals() throws IOException {
    Path vocals = song.resolve("vocals.wav");
    Path other = write("other.wav", source(10 + runs));
    Files.setLastModifiedTime(other, Files.getLastModifiedTime(vocals));
    Files.move(other, vocals, StandardCopyOption.REPLACE_EXISTING);
  }

  private Path write(String name, float[][] samples) throws IOException {
    return AudioFiles.write(song.resolve(name), samples, TinyModels.RATE);
  }

  private static float[][] source(long seed) {
    return Signals.noise(1, TinyModels.RATE / 2, 0.1, seed);
  }
}
