package io.stemline.dataset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.parquet.Table;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.ShardName;
import io.stemline.dataset.example.ShuffleOrder;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.RecipeFile;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.segment.Loudness;
import io.stemline.dataset.segment.SegmentIndex;
import io.stemline.dataset.store.Batch;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.dataset.store.DatasetFolder;
import io.stemline.dataset.store.StoredShard;
import io.stemline.job.Run;
import io.stemline.job.RunPolicy;
import io.stemline.job.output.OutputLayout;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Append-only datasets on disk, with remixing, through the classes that the job's steps call. */
class AppendTest {
  private static final String KEYS =
      "audio: {sample_rate: 8000, channels: 1}, segments: {length_s: 0.5}, augment: {remix: 1},"
          + " output: {shard_examples: 4, append: %s}";
  private static final Recipe SHUFFLED = Recipes.of(KEYS.formatted(false));
  private static final Recipe APPEND = Recipes.of(KEYS.formatted(true));
  private static final Storage STORAGE = new LocalStorage();
  private static final FileTime LONG_AGO = FileTime.fromMillis(0);

  /** The one recording that is every stem of every example. */
  private static Path pack;

  @TempDir Path out;
  private final Set<String> changed = new TreeSet<>();
  private Predicate<String> killedBefore = shard -> false;
  private String catalog = "/old/";
  private boolean force;
  private int runs;

  @BeforeAll
  static void writePack(@TempDir Path folder) throws IOException {
    pack = AudioFiles.write(folder.resolve("pack.wav"), Signals.noise(1, 4000, 0.2, 1), 8000);
  }

  /** Each letter is a track of two segments. */
  private List<Example> examples(String tracks) throws IOException {
    List<String> stems = List.of("drums", "vocals");
    long bytes = Files.size(pack);
    List<SegmentIndex.Member> pieces =
        stems.stream().map(stem -> new SegmentIndex.Member(stem, 0, bytes)).toList();
    Loudness levels = new Loudness(1, null, Map.of(), Map.of("drums", 1.0, "vocals", 1.0));
    List<Example> examples = new ArrayList<>();
    for (String id : tracks.chars().mapToObj(Character::toString).toList()) {
      for (int n = 0; n < 2; n++) {
        examples.add(
            new Example(
                id + "-" + n,
                Split.TRAIN,
                id,
                catalog + id,
                null,
                Location.of(pack),
                changed.contains(id) ? "new" : "old",
                stems,
                new SegmentIndex.Segment(n, n, 4000, 1, levels, pieces),
                Map.of("Lead Vox.wav", "vocals")));
      }
    }
    return examples;
  }

  /** Runs the job's steps in order, and returns the shards that the run wrote. */
  private Set<String> run(Recipe recipe, String tracks) throws IOException {
    for (Path shard : shards()) {
      Files.setLastModifiedTime(shard, LONG_AGO);
    }
    OutputLayout output = new OutputLayout(Location.of(out));
    Run run =
        new Run(
            "run-" + runs++,
            Run.Command.DATASET,
            output,
            new StorageSettings(),
            new RunPolicy(force, null, 600, null));
    DatasetFolder folder =
        new DatasetFolder(
            run,
            DatasetCard.forRun(output, new RecipeFile(recipe, ""), false, List.of(), STORAGE),
            STORAGE);
    List<String> names = new ArrayList<>();
    folder.listBatches(names::add);
    List<StoredShard> stored =
        names.stream()
            .filter(name -> recipe.output().append())
            .flatMap(name -> StoredShard.read(output, name, STORAGE).stream())
            .toList();
    Map<String, List<Example>> plan = plan(recipe, examples(tracks), stored);
    plan.forEach(
        (name, examples) -> {
          if (!killedBefore.test(name)) {
            folder.put(Batch.shard(recipe, name, examples));
          }
        });
    names.stream().filter(name -> !plan.containsKey(name)).forEach(folder::remove);
    return where(shard -> !LONG_AGO.equals(FileTime.fromMillis(shard.toFile().lastModified())));
  }

  private static Map<String, List<Example>> plan(
      Recipe recipe, List<Example> examples, List<StoredShard> stored) {
    Map<String, List<Example>> shards = new TreeMap<>();
    Map<Integer, List<Example>> ranges = new HashMap<>();
    for (Example example : examples) {
      List<ShardName> holders =
          stored.stream()
              .filter(shard -> shard.trackIds().containsKey(example.key()))
              .map(StoredShard::name)
              .toList();
      StoredShard.homeOf(example, holders)
          .map(name -> shards.computeIfAbsent(name.label(), unused -> new ArrayList<>()))
          .orElseGet(
              () ->
                  ranges.computeIfAbsent(
                      ShuffleOrder.rangeOf(recipe, example), unused -> new ArrayList<>()))
          .add(example);
    }
    Map<Integer, Long> counts =
        ranges.keySet().stream()
            .collect(Collectors.toMap(range -> range, range -> (long) ranges.get(range).size()));
    ShuffleOrder order =
        new ShuffleOrder(recipe, counts, stored.stream().map(StoredShard::name).toList());
    ranges.forEach(
        (range, some) ->
            order.place(
                range,
                some,
                (shard, example) ->
                    shards
                        .computeIfAbsent(shard.name(), unused -> new ArrayList<>())
                        .add(example)));
    return shards;
  }

  private List<Path> shards() throws IOException {
    try (Stream<Path> files = Files.list(Files.createDirectories(out.resolve("shards")))) {
      return files.toList();
    }
  }

  private Set<String> where(Predicate<Path> test) throws IOException {
    return shards().stream()
        .filter(test)
        .map(shard -> shard.getFileName().toString())
        .collect(Collectors.toSet());
  }

  /** Returns the shards that name a track, as an example's own track or as a remix source. */
  private Set<String> holding(String track) throws IOException {
    Set<Path> found = new TreeSet<>();
    for (Path shard : shards()) {
      if (Files.readString(shard, StandardCharsets.ISO_8859_1)
          .contains("\"track_id\":\"" + track + "\"")) {
        found.add(shard);
      }
    }
    return where(found::contains);
  }

  private Map<Path, String> hashes() throws IOException {
    Map<Path, String> hashes = new TreeMap<>();
    for (Path shard : shards()) {
      hashes.put(shard.getFileName(), Sha256.of(shard));
    }
    return hashes;
  }

  @Test
  void newTracksGoIntoNewShardsOfADatasetThatWasNotAppendOnly() throws IOException {
    assertThat(run(SHUFFLED, "abcde")).hasSize(3);

    assertThat(run(APPEND, "abcde")).isEmpty();
    assertThat(run(APPEND, "abcdefgh")).containsOnly("train-000003.tar", "train-000004.tar");
    assertThat(run(APPEND, "abcdefgh")).isEmpty();

    Map<Path, String> before = hashes();
    force = true;
    assertThat(run(APPEND, "abcdefgh")).hasSize(5);
    assertThat(hashes()).isEqualTo(before);
  }

  @Test
  void onlyTheShardsOfAChangedOrRemovedTrackAreRewritten() throws IOException {
    assertThat(run(APPEND, "abcdefgh")).hasSize(4);
    Set<String> withA = holding("a");
    Set<String> withB = holding("b");

    assertThat(Files.readString(shards().get(0), StandardCharsets.ISO_8859_1)).contains("remix");
    changed.add("a");
    assertThat(run(APPEND, "abcdefgh")).isNotEmpty().isEqualTo(withA);
    assertThat(run(APPEND, "acdefgh")).isNotEmpty().isEqualTo(withB);
    assertThat(holding("b")).isEmpty();
  }

  @Test
  void aMovedCatalogChangesOnlyTheIndexEvenOfAnEarlierRelease() throws IOException {
    run(SHUFFLED, "ab");
    Path record = out.resolve("_batches/train-000000.json");
    Files.writeString(
        record, Files.readString(record).replaceFirst(",\"content_fingerprint\":\"\\w+\"", ""));
    assertThat(record).content().doesNotContain("content_fingerprint");
    assertThat(run(SHUFFLED, "ab")).isEmpty();

    catalog = "/a/new/place/";
    assertThat(run(SHUFFLED, "ab")).isEmpty();
    assertThat(run(SHUFFLED, "ab")).isEmpty();
    Set<String> sources = new TreeSet<>();
    Location index = Location.of(out.resolve("index/train-000000.parquet"));
    Table.readIndex(STORAGE, index, row -> sources.add(row.source()));
    assertThat(sources).containsExactly("/a/new/place/a", "/a/new/place/b");
  }

  @Test
  void theNameOfARemovedShardIsNotUsedAgain() throws IOException {
    run(APPEND, "a");
    run(APPEND, "ab");

    assertThat(run(APPEND, "a")).isEmpty();
    assertThat(out.resolve("index").toFile().list()).containsOnly("train-000000.parquet");
    Path summary = Files.writeString(out.resolve("dataset.json"), "{\"format_version\": 1}");
    assertThat(run(APPEND, "a")).isEmpty();
    assertThat(summary).exists();
    assertThat(run(APPEND, "ac")).containsOnly("train-000002.tar");
  }

  @Test
  void aKilledRunEndsWithTheShardsOfAnUninterruptedRun(@TempDir Path other) throws IOException {
    run(APPEND, "a");
    run(APPEND, "abcdefgh");
    Map<Path, String> expected = hashes();
    out = other;
    run(APPEND, "a");
    killedBefore = Set.of("train-000001", "train-000003")::contains;
    run(APPEND, "abcdefgh");
    Files.writeString(
        out.resolve("_batches/train-000001.json"),
        """
        {"format_version": 1, "fingerprint": "", "run_id": "killed",
         "files": {"index/train-000001.parquet": 0, "shards/train-000001.tar": 0}}""");
    killedBefore = shard -> false;

    assertThat(run(APPEND, "abcdefgh")).containsOnly("train-000001.tar", "train-000003.tar");
    assertThat(hashes()).isEqualTo(expected);
  }

  @Test
  void aLostShardOrIndexFileIsRestoredAsItWas() throws IOException {
    run(APPEND, "ab");
    run(APPEND, "abcde");
    Map<Path, String> before = hashes();
    Files.delete(out.resolve("index/train-000000.parquet"));
    Files.writeString(out.resolve("index/train-000001.parquet"), "damaged");
    Files.delete(out.resolve("shards/train-000002.tar"));

    assertThat(run(APPEND, "abcde")).hasSize(3);
    assertThat(hashes()).isEqualTo(before);
  }

  @Test
  void foldersCannotBeAppendOnly() {
    assertThatThrownBy(() -> Recipes.of("output: {layout: folders, append: true}"))
        .hasMessageContaining("output.append needs output.layout shards");
  }
}
