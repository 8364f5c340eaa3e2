package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.StoredFile;
import io.stemline.dataset.segment.SegmentOperation;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import io.stemline.job.plan.DryRunRow;
import io.stemline.job.plan.Planner;
import io.stemline.testing.Recipes;
import io.stemline.testing.SpyStorage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Markers that have no reader revision, as release 0.1.0 wrote them. */
class RecheckTest {
  private Bench bench;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    bench = new Bench(folder);
  }

  @Test
  void aRightResultIsCheckedOnceWithoutTheModelAndKept() throws Exception {
    Task task = bench.task("a");
    bench.one(task);
    age(bench.run());
    List<StoredFile> stems = stemFiles();

    List<Task> planned = plan(bench.run(), task.entry());
    assertThat(planned).extracting(Task::why).containsExactly(ResumeDecision.UNCHECKED);
    assertThat(DryRunRow.of(planned.get(0), "separate").action()).isEqualTo("skip");
    assertThat(withoutModel(bench.run(), planned).track().status()).isEqualTo(Status.SKIPPED);

    assertThat(stemFiles()).hasSize(2).isEqualTo(stems);
    assertThat(plan(bench.run(), task.entry())).isEmpty();
  }

  @Test
  void stemsWithGarbledTagsAreRedone() throws Exception {
    Path song = bench.folder.resolve("a.mp3");
    Files.write(song, mp3Titled("Группа крови на рукаве"));
    Task task = bench.task("a", song);
    bench.one(task);
    age(bench.run());

    assertThat(bench.one(task).track().status()).isEqualTo(Status.OK);
    assertThat(plan(bench.run(), task.entry())).isEmpty();
  }

  @Test
  void aFalseWarningOfDamageIsDroppedUnlessTheLengthWasWrongToo() throws Exception {
    Task task = bench.task("a");
    bench.one(task);
    String warning = "the data after 0.625 s is damaged or cut short, and was left out";
    age(
        bench.run(),
        marker -> marker.withObjectProperty("track").putArray("warnings").add(warning));

    TrackRow kept = bench.one(task).track();
    assertThat(kept.status()).isEqualTo(Status.SKIPPED);
    assertThat(kept.warnings()).isEmpty();

    age(
        bench.run(),
        marker ->
            marker
                .withObjectProperty("track")
                .put("frames", 4096)
                .putArray("warnings")
                .add(warning));
    assertThat(bench.one(task).track().frames()).isEqualTo(5000);
  }

  @Test
  void theStemsOfAnInputThatIsNowRefusedAreRemovedButNotTheUsersFiles() throws Exception {
    Task task = bench.task("a");
    bench.one(task);
    age(bench.run());
    Files.writeString(bench.output("a/notes.txt"), "mine");
    makeUnreadable(task);

    assertThat(bench.one(task).track().errorCode()).isEqualTo(ErrorCode.NOT_AUDIO);

    assertThat(bench.output("a").toFile().list()).containsOnly("notes.txt", "_pending.json");
    assertThat(folder(bench.run()).inputKey().orElseThrow().inputUri())
        .isEqualTo(task.entry().inputUri());
  }

  @Test
  void anInputThatIsOutOfReachKeepsItsStemsAndIsCheckedLater() throws Exception {
    Task task = bench.task("a");
    bench.one(task);
    age(bench.run());
    bench.storage =
        new SpyStorage(
            (operation, location) -> {
              if (location.equals(task.input().location())) {
                throw new AccessDeniedException(location.uri());
              }
            });

    assertThat(bench.one(task).track().errorCode()).isEqualTo(ErrorCode.ACCESS_DENIED);

    assertThat(stemFiles()).hasSize(2);
    assertThat(plan(bench.run(), task.entry()))
        .extracting(Task::why)
        .containsExactly(ResumeDecision.UNCHECKED);
  }

  @Test
  void aMisreadReferenceRepeatsOnlyTheScoringEvenAfterARunWithoutReferences() throws Exception {
    Task plain = bench.task("a");
    Task low = bench.task("low");
    CatalogEntry entry = withStems(plain, low, bench.task("high"));
    bench.one(plan(bench.run(), entry).get(0));
    age(bench.run());
    makeUnreadable(low);

    assertThat(withoutModel(bench.run(), plan(bench.run(), plain.entry())).scored()).isFalse();
    TrackResult result = withoutModel(bench.run(), plan(bench.run(), entry));

    assertThat(result.track().status()).isEqualTo(Status.SKIPPED);
    assertThat(result.scored()).isTrue();
    assertThat(result.track().warnings()).anyMatch(text -> text.contains("low.wav was left out"));
    assertThat(plan(bench.run(), entry)).isEmpty();
  }

  @Test
  void aPackIsKeptUnlessOneOfItsStemsWasMisread() throws Exception {
    Task low = bench.task("low");
    CatalogEntry entry = withStems(bench.task("a"), low, bench.task("high"));
    SegmentOperation cut = new SegmentOperation(Recipes.of("segments: {length_s: 0.5}"));
    ModelRun first = bench.run().run().with(cut);
    assertThat(withoutModel(first, plan(first, entry)).track().status()).isEqualTo(Status.OK);
    age(first);
    ModelRun later = bench.run().run().with(cut);

    assertThat(withoutModel(later, plan(later, entry)).track().status()).isEqualTo(Status.SKIPPED);

    age(later);
    makeUnreadable(low);
    assertThat(withoutModel(later, plan(later, entry)).track().status()).isEqualTo(Status.FAILED);
    assertThat(folder(later).marker()).isNull();
  }

  @Test
  void theCatalogsTagsAreInTheFingerprintOnlyIfThereAreAny() throws Exception {
    CatalogEntry plain = bench.task("a").entry();
    bench.one(plan(bench.run(), plain).get(0));
    assertThat(Files.readString(bench.output("a/" + Marker.FILE_NAME))).doesNotContain("tags");

    CatalogEntry titled = plain.withTags(Map.of("title", "One"));
    bench.one(plan(bench.run(), titled).get(0));

    assertThat(plan(bench.run(), titled)).isEmpty();
    assertThat(plan(bench.run(), plain.withTags(Map.of("title", "Two"))))
        .extracting(Task::why)
        .containsExactly(ResumeDecision.TAGS_CHANGED);
  }

  private static CatalogEntry withStems(Task mixture, Task low, Task high) {
    return mixture
        .entry()
        .withReferences(
            Map.of("low", Recording.of(low.input()), "high", Recording.of(high.input())));
  }

  private void age(ModelRun run) throws IOException {
    age(run, marker -> {});
  }

  /** Removes the reader's revision from the marker, and starts a later run. */
  private void age(ModelRun run, Consumer<ObjectNode> edit) throws IOException {
    Path file = Path.of(run.folderOf("a").resolve(Marker.FILE_NAME).uri());
    ObjectNode marker = (ObjectNode) Json.MAPPER.readTree(file.toFile());
    edit.accept(marker);
    marker.remove("reader_revision");
    if (marker.get("scoring") instanceof ObjectNode scoring) {
      scoring.remove("reader_revision");
    }
    Files.writeString(file, Json.pretty(marker));
    bench.runId = "run-2";
  }

  /** Stands for a file that the earlier reader accepted: its size and its time do not change. */
  private static void makeUnreadable(Task task) throws IOException {
    Path file = Path.of(task.input().location().uri());
    FileTime time = Files.getLastModifiedTime(file);
    Files.writeString(file, "x".repeat((int) Files.size(file)));
    Files.setLastModifiedTime(file, time);
  }

  /** An MP3 file with an ID3v1 title in Windows-1251. */
  private static byte[] mp3Titled(String title) throws IOException {
    try (InputStream in =
        RecheckTest.class.getResourceAsStream("/io/stemline/audio/codec/mono-48k.mp3")) {
      byte[] audio = in.readAllBytes();
      byte[] tag = ("TAG" + title).getBytes(Charset.forName("windows-1251"));
      byte[] file = Arrays.copyOf(audio, audio.length + 128);
      System.arraycopy(tag, 0, file, audio.length, tag.length);
      return file;
    }
  }

  private TrackFolder folder(ModelRun run) throws IOException {
    return TrackFolder.inspect(bench.storage, run.folderOf("a"));
  }

  private List<StoredFile> stemFiles() throws IOException {
    return folder(bench.run()).files().stream()
        .filter(file -> file.location().name().endsWith(".wav"))
        .toList();
  }

  private List<Task> plan(ModelRun run, CatalogEntry entry) throws Exception {
    List<Task> tasks = new ArrayList<>();
    Planner.Sink sink = new Planner.Sink(tasks::add, (settled, result) -> {}, other -> {});
    Planner.plan(List.of(run), bench.storage, List.of(entry), List.of(), sink);
    return tasks;
  }

  private TrackResult withoutModel(ModelRun run, List<Task> tasks) throws InterruptedException {
    List<TrackResult> results = new ArrayList<>();
    new TrackWorker(
            run,
            bench.storage,
            Retries.STANDARD,
            () -> {
              throw new AssertionError("the model was loaded");
            },
            new WorkerId("here", 0))
        .processAll(tasks, results::add);
    assertThat(results).hasSize(1);
    return results.get(0);
  }
}
