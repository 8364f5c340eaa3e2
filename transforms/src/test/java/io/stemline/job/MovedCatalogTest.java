package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.Marker;
import io.stemline.job.plan.Planner;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.SpyStorage;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A track is its id and its content, wherever its file is. */
class MovedCatalogTest {
  private static final FileTime LONG_AGO = FileTime.fromMillis(1_000_000);

  private Bench bench;
  private int nights;
  private final Map<String, TrackRow> rows = new TreeMap<>();

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    bench = new Bench(folder);
  }

  @Test
  void aTouchedFileIsHashedOnceAndOneReplacedWithTheSameSizeAndTimeIsRedone() throws Exception {
    Path a = song("in/a.wav", 1);
    song("in/b.wav", 2);
    night("in");
    assertThat(rows.get("a").inputSha256()).isEqualTo(Sha256.of(a));

    Files.setLastModifiedTime(a, FileTime.fromMillis(5));
    Path b = song("in/b.wav", 3);

    assertThat(night("in")).containsExactly("a skipped", "b ok");
    assertThat(rows.get("b").inputSha256()).isEqualTo(Sha256.of(b));
    assertQuiet("in");
  }

  @Test
  void idsSurviveTwoMovesEvenIfTheyCollidedOrTheFileChanged() throws Exception {
    song("in/a.wav", 1);
    song("in/x.aiff", 2);
    song("in/x.wav", 3);
    night("in");
    List<String> ids = List.copyOf(rows.keySet());
    move("in", "mnt");
    assertThat(night("mnt")).containsExactly("a skipped", "x skipped", "x~ skipped");
    assertThat(rows.get("a").inputUri()).endsWith("/mnt/a.wav");
    assertQuiet("mnt");

    move("mnt", "nas");
    song("nas/a.wav", 4);
    Files.delete(bench.folder.resolve("nas/x.aiff"));
    assertThat(night("nas")).containsExactly("a ok", "x~ skipped");
    assertThat(ids).containsAll(rows.keySet());

    Files.delete(bench.output("x/" + Marker.FILE_NAME));
    assertQuiet("nas");
  }

  @Test
  void aChangedFileFollowsAMoveThatAnInterruptedRunBegan() throws Exception {
    song("in/a.wav", 1);
    song("in/b.wav", 2);
    night("in");
    move("in", "mnt");
    song("mnt/b.wav", 3);
    night(catalog("mnt").subList(0, 1));

    assertThat(night("mnt")).containsExactly("a skipped", "b ok");
  }

  @Test
  void anotherCatalogNeverReplacesStemsEvenIfTheFirstIsUnmounted() throws Exception {
    for (int i = 0; i < 3; i++) {
      song("first/" + i + ".wav", i);
      song("second/" + i + ".wav", 10 * i);
    }
    night("first");
    move("first", "away");

    assertThat(night("second")).containsExactly("0 skipped", "1~ ok", "2~ ok");
    assertQuiet("second");
    assertThat(night("away")).containsExactly("0 skipped", "1 skipped", "2 skipped");
  }

  @Test
  void aMarkerWithoutAHashGetsOneWhereverTheContentCanBeEstablished() throws Exception {
    for (String name : List.of("stays", "moves", "copied", "differs")) {
      song("in/" + name + ".wav", name.hashCode());
    }
    night("in");
    for (String id : rows.keySet()) {
      Path file = bench.output(id + "/" + Marker.FILE_NAME);
      ObjectNode marker = (ObjectNode) Json.MAPPER.readTree(file.toFile());
      marker.remove(List.of("content", "reader_revision"));
      marker.withObjectProperty("track").remove("input_sha256");
      Files.writeString(file, Json.pretty(marker));
    }
    song("other/differs.wav", 9);
    Files.createDirectories(bench.folder.resolve("mnt"));
    move("in/moves.wav", "mnt/moves.wav");
    Files.copy(bench.folder.resolve("in/copied.wav"), bench.folder.resolve("mnt/copied.wav"));

    assertThat(night("other")).containsExactly("differs~ ok");
    assertThat(night("mnt")).containsExactly("copied skipped", "moves skipped");
    assertThat(rows.get("copied").warnings()).isEmpty();
    assertThat(rows.get("moves").warnings()).singleElement().asString().contains("no hash");
    assertThat(night("in")).containsExactly("copied skipped", "differs skipped", "stays skipped");
    assertThat(rows.get("stays").inputSha256())
        .isEqualTo(Sha256.of(bench.folder.resolve("in/stays.wav")));
    assertQuiet("in");
  }

  @Test
  void aSummedMixtureIsIdentifiedByAllOfItsParts() throws Exception {
    song("in/low.wav", 1);
    song("in/high.wav", 2);
    night(List.of(sum("in")));
    move("in", "mnt");
    assertThat(night(List.of(sum("mnt")))).containsExactly("sum skipped");

    song("mnt/high.wav", 3);
    assertThat(night(List.of(sum("mnt")))).containsExactly("sum ok");
  }

  @Test
  void hashingNeedsNoSecondReadOfAWholeFileAndOneForAllExcerpts() throws Exception {
    Path file = song("in/a.wav", 1);
    AtomicInteger opened = new AtomicInteger();
    onOpen(file, opened::incrementAndGet);
    night("in");
    assertThat(opened).hasValue(1);

    AudioFiles.write(file, Signals.noise(2, 1_000_000, 0.2, 1), TinyModels.RATE);
    opened.set(0);
    night(
        List.of(
            entry("p", file, new Excerpt(0, 0.5)),
            entry("q", file, new Excerpt(1, 0.5)),
            entry("r", file, new Excerpt(2, 0.5))));
    assertThat(opened).hasValue(4);
    assertThat(rows.values()).extracting(TrackRow::inputSha256).containsOnly(Sha256.of(file));
  }

  @Test
  void anInputThatChangesWhileItIsReadIsRetriedAndFailsIfItNeverSettles() throws Exception {
    Path file = song("in/a.wav", 1);
    AtomicInteger changes = new AtomicInteger(1);
    onOpen(
        file,
        () -> {
          if (changes.getAndDecrement() > 0) {
            song("in/a.wav", 100 + changes.get());
          }
        });
    assertThat(night("in")).containsExactly("a ok");
    assertThat(rows.get("a").attempts()).isEqualTo(2);
    assertThat(rows.get("a").inputSha256()).isEqualTo(Sha256.of(file));
    assertQuiet("in");

    song("in/a.wav", 2);
    changes.set(50);
    night("in");
    assertThat(rows.get("a").errorCode()).isEqualTo(ErrorCode.STORAGE_UNAVAILABLE);
    assertThat(rows.get("a").errorMessage()).contains("changed while it was being read");
  }

  private void onOpen(Path file, Retries.Step step) {
    bench.storage =
        new SpyStorage(
            (operation, location) -> {
              if (operation.equals("open") && location.equals(Location.of(file))) {
                step.run();
              }
            });
  }

  /** All songs have the same size and modification time, and a song is overwritten in place. */
  private Path song(String path, int seed) throws IOException {
    Path made =
        AudioFiles.write(
            bench.folder.resolve("new.wav"), Signals.noise(2, 2000, 0.2, seed), TinyModels.RATE);
    Path file = bench.folder.resolve(path);
    Files.createDirectories(file.getParent());
    return Files.setLastModifiedTime(Files.write(file, Files.readAllBytes(made)), LONG_AGO);
  }

  private void move(String from, String to) throws IOException {
    Files.move(bench.folder.resolve(from), bench.folder.resolve(to));
  }

  private List<CatalogEntry> catalog(String folder) throws IOException {
    List<CatalogEntry> entries = new ArrayList<>();
    try (Stream<Path> files = Files.list(bench.folder.resolve(folder))) {
      for (Path file : files.sorted().toList()) {
        entries.add(
            entry(file.getFileName().toString().replaceAll("\\..*", ""), file, Excerpt.WHOLE));
      }
    }
    return entries;
  }

  private static CatalogEntry entry(String id, Path file, Excerpt excerpt) throws IOException {
    StoredFile input = new LocalStorage().stat(Location.of(file)).orElseThrow();
    return new CatalogEntry(
        id,
        false,
        input.location().uri(),
        excerpt,
        null,
        null,
        Map.of(),
        false,
        Map.of(),
        List.of(),
        input,
        null);
  }

  private CatalogEntry sum(String folder) throws IOException {
    Map<String, Recording> parts = new TreeMap<>();
    catalog(folder).forEach(part -> parts.put(part.id(), Recording.of(part.file())));
    String uri = Location.of(bench.folder.resolve(folder)).uri();
    return new CatalogEntry(
            "sum",
            false,
            uri,
            Excerpt.WHOLE,
            null,
            null,
            parts,
            true,
            Map.of(),
            List.of(),
            null,
            null)
        .withReferences(parts);
  }

  private List<String> night(String folder) throws Exception {
    return night(catalog(folder));
  }

  /** Plans and processes the entries, and returns each id, without its hash, and its status. */
  private List<String> night(List<CatalogEntry> entries) throws Exception {
    List<TrackResult> results = new ArrayList<>();
    Task[] tasks = plan(entries, results).toArray(Task[]::new);
    results.addAll(bench.work(tasks));
    rows.clear();
    results.forEach(result -> rows.put(result.track().trackId(), result.track()));
    return rows.values().stream()
        .map(
            row ->
                row.trackId().replaceAll("~.*", "~")
                    + " "
                    + Json.MAPPER.convertValue(row.status(), String.class))
        .toList();
  }

  private List<Task> plan(List<CatalogEntry> entries, List<TrackResult> settled) throws Exception {
    bench.runId = "night-" + ++nights;
    List<Task> tasks = new ArrayList<>();
    Planner.Sink sink =
        new Planner.Sink(tasks::add, (entry, result) -> settled.add(result), other -> {});
    Planner.plan(List.of(bench.run()), bench.storage, entries, List.of(), sink);
    return tasks;
  }

  private void assertQuiet(String folder) throws Exception {
    var storage = bench.storage;
    bench.storage =
        new SpyStorage(
            (operation, location) ->
                assertThat(location.below(Location.of(bench.folder.resolve(folder)))).isEmpty());
    assertThat(plan(catalog(folder), new ArrayList<>())).isEmpty();
    bench.storage = storage;
  }
}
