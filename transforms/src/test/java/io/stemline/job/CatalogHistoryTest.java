package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.catalog.Catalog;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.CatalogPart;
import io.stemline.catalog.listing.SkipReason;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.FileTemplate;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import io.stemline.job.output.TrackPlace;
import io.stemline.job.plan.LocalExecutor;
import io.stemline.job.prune.LocalPruner;
import io.stemline.testing.SpyStorage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Applies random changes to a catalog and its output, between complete and interrupted runs. {@code
 * -Dstemline.histories=2000} tries more seeds, and {@code -Dstemline.firstSeed=N} starts at seed N.
 */
class CatalogHistoryTest {
  private static final int HISTORIES = Integer.getInteger("stemline.histories", 3);
  private static final int FIRST_SEED = Integer.getInteger("stemline.firstSeed", 0);
  private static final int STEPS = 20;

  /**
   * Without --prune, a file that has both moved and changed may be another song, and gets an id
   * with this suffix. Ids are stable, so it keeps the suffix where a fresh run would give none.
   */
  private static final String ID_SUFFIX = "~[0-9a-f]{10}";

  private static final List<FileTemplate> TEMPLATES =
      List.of(
          FileTemplate.DEFAULT,
          FileTemplate.DEFAULT,
          new FileTemplate("{track} - {stem}.{ext}"),
          new FileTemplate("{stem}/{track}.{trackext}.{ext}"));

  @Test
  void pruneAndVerifyGiveTheStemsOfAFreshRunAndNothingIsSeparatedTwice(@TempDir Path folder)
      throws Exception {
    List<String> failures = new ArrayList<>();
    try (RunEngines engines = new RunEngines(List.of(new Bench(folder).run()))) {
      for (int seed = FIRST_SEED; seed < FIRST_SEED + HISTORIES; seed++) {
        History history = new History(folder.resolve("seed-" + seed), seed, engines);
        try {
          history.play();
        } catch (AssertionError | IOException | RuntimeException e) {
          failures.add(
              "Seed %d fails after:%n%s%n%s%n".formatted(seed, String.join("\n", history.log), e));
        }
      }
    }
    failures.forEach(System.err::println);
    assertThat(failures.size())
        .as("failed seeds, such as %s", failures.stream().findFirst())
        .isZero();
  }

  /** A result in the output that no run may redo while the track has this clip. */
  private record Finished(int clip, List<String> stemHashes) {}

  private static final class History {
    private final List<String> log = new ArrayList<>();
    private final Map<String, Finished> finished = new HashMap<>();
    private final Map<String, String> userFiles = new TreeMap<>();
    private final Random random;
    private final RunEngines engines;
    private final Bench bench;
    private final ChangingCatalog catalog;
    private final Path output;
    private FileTemplate template = FileTemplate.DEFAULT;
    private boolean crashedBefore;

    History(Path folder, int seed, RunEngines engines) throws IOException {
      // Consecutive seeds would start with nearly the same number.
      this.random = new Random(Sha256.asLong("history " + seed));
      this.engines = engines;
      this.bench = new Bench(folder);
      this.catalog = new ChangingCatalog(folder, random);
      this.output = folder.resolve("out");
      log.add("start with " + catalog.clips());
    }

    void play() throws IOException, InterruptedException {
      run(false, false, Integer.MAX_VALUE);
      for (int step = 0; step < STEPS; step++) {
        switch (random.nextInt(13)) {
          case 0 -> run(random.nextBoolean(), random.nextBoolean(), Integer.MAX_VALUE);
          case 1, 2 -> run(random.nextBoolean(), random.nextBoolean(), random.nextInt(16));
          case 3 -> damageStem(random.nextInt(4));
          case 4 -> addUserFile();
          case 5 -> changeTemplate();
          default -> log.add(catalog.change());
        }
      }
      run(true, true, Integer.MAX_VALUE);

      Bench fresh = new Bench(bench.folder.resolve("fresh"));
      fresh.runId = bench.runId + "-fresh";
      execute(fresh, new LocalStorage());
      List<String> expected = linesOf(resultsIn(fresh.folder.resolve("out")));
      assertThat(expected).hasSize(3 * catalog.clips().size());
      expected.addAll(linesOf(userFiles));
      List<String> found = linesOf(resultsIn(output));
      List<String> extra = new ArrayList<>(found);
      expected.forEach(extra::remove);
      found.forEach(expected::remove);
      assertThat(extra).as("files that a fresh run does not write").isEmpty();
      assertThat(expected).as("missing files").isEmpty();

      // Other changes often hide damage that only hashing finds, so every history ends with some.
      Map<String, String> intact = resultsIn(output);
      damageStem(2);
      run(true, true, Integer.MAX_VALUE);
      assertThat(resultsIn(output)).isEqualTo(intact);
    }

    private static List<String> linesOf(Map<String, String> hashes) {
      List<String> lines = new ArrayList<>();
      hashes.forEach((name, hash) -> lines.add(withoutSuffix(name) + " " + hash));
      return lines;
    }

    /** Runs the job, and kills it once it has made {@code changes} changes to the output. */
    private void run(boolean prune, boolean verify, int changes)
        throws IOException, InterruptedException {
      bench.runId = bench.folder.getFileName() + "-run-" + log.size();
      bench.policy =
          bench
              .policy
              .withVerify(verify)
              .withPruning(prune ? RunPolicy.Pruning.UNLIMITED : RunPolicy.Pruning.OFF);
      log.add("run" + (prune ? " --prune" : "") + (verify ? " --verify" : ""));
      Map<String, String> inputs = hashesIn(catalog.root());
      Set<String> earlierIds = storedIds();
      try {
        List<TrackRow> rows = execute(bench, killedAfter(changes));
        assertThat(rows).hasSize(catalog.clips().size());
        for (TrackRow row : rows) {
          assertThat(row.status()).as("%s", row).isNotEqualTo(Status.FAILED);
          if (isFinished(row.trackId(), earlierIds)) {
            assertThat(row.status()).as("finished %s", row.trackId()).isEqualTo(Status.SKIPPED);
          }
          if (prune && !earlierIds.contains(row.trackId())) {
            assertThat(row.trackId())
                .as("an id given under --prune")
                .isIn(catalog.clips().keySet());
          }
        }
      } catch (CancellationException killed) {
        log.add("  killed after " + changes + " changes");
        crashedBefore = true;
      }
      noteResults(prune, earlierIds);
      assertThat(hashesIn(catalog.root())).isEqualTo(inputs);
      assertThat(resultsIn(output)).containsAllEntriesOf(userFiles);
    }

    /** A track that has a stored id keeps it. A new id must not duplicate a finished result. */
    private boolean isFinished(String trackId, Set<String> earlierIds) {
      if (earlierIds.contains(trackId)) {
        return finished.containsKey(trackId) && isCurrent(trackId);
      }
      String name = withoutSuffix(trackId);
      return finished.keySet().stream()
          .anyMatch(id -> withoutSuffix(id).equals(name) && isCurrent(id));
    }

    private boolean isCurrent(String id) {
      return Integer.valueOf(finished.get(id).clip())
          .equals(catalog.clips().get(withoutSuffix(id)));
    }

    /** A run may only remove a result whose track has changed, or has gone and is pruned. */
    private void noteResults(boolean prune, Set<String> earlierIds) throws IOException {
      for (String id : List.copyOf(finished.keySet())) {
        boolean removable = catalog.clips().containsKey(withoutSuffix(id)) ? !isCurrent(id) : prune;
        if (!stemHashes(id).equals(finished.get(id).stemHashes())) {
          String name = withoutSuffix(id);
          boolean superseded =
              storedIds().stream()
                  .anyMatch(other -> !other.equals(id) && withoutSuffix(other).equals(name));
          finished.remove(id);
          assertThat(removable || (prune && superseded)).as("%s may be removed", id).isTrue();
        }
      }
      for (String id : storedIds()) {
        if (markerOf(id).filter(made -> made.track().runId().equals(bench.runId)).isPresent()) {
          assertThat(isFinished(id, earlierIds)).as("%s was separated twice", id).isFalse();
          finished.put(id, new Finished(catalog.clips().get(withoutSuffix(id)), stemHashes(id)));
        }
      }
    }

    private Set<String> storedIds() throws IOException {
      Set<String> ids = new TreeSet<>();
      Storage storage = new LocalStorage();
      for (Location root : TrackPlace.markerRoots(Location.of(output.resolve("stems/tiny")))) {
        storage.listBelow(
            root, file -> TrackPlace.trackIdOf(root, file.location()).ifPresent(ids::add));
      }
      return ids;
    }

    private List<TrackRow> execute(Bench target, Storage storage)
        throws IOException, InterruptedException {
      ModelRun run = target.run().run().with(new SeparateOperation(bench.settings, template));
      List<CatalogEntry> entries = new ArrayList<>();
      Catalog.Sink sink =
          new Catalog.Sink() {
            @Override
            public void entry(CatalogEntry entry) {
              entries.add(entry);
            }

            @Override
            public void skipped(Location location, SkipReason reason) {
              throw new AssertionError(location + " was skipped: " + reason);
            }
          };
      List<String> inputs = List.of(catalog.root().toString());
      for (CatalogPart part :
          Catalog.resolve(inputs, CatalogSettings.DEFAULT, run.output().root(), storage)) {
        Catalog.read(part, storage, sink);
      }
      LocalPruner pruner = LocalPruner.before(List.of(run), storage);
      List<TrackResult> results = new ArrayList<>();
      LocalExecutor.run(
          List.of(run), entries, engines, storage, (entry, result) -> results.add(result));
      assertThat(pruner.finish(entries, results).refusal()).isNull();
      return results.stream().map(TrackResult::track).toList();
    }

    /**
     * Only the first kill leaves crash records, as SIGKILL does. More of them would rightly fail a
     * track for crashing its workers.
     */
    private Storage killedAfter(int changes) {
      AtomicInteger left = new AtomicInteger(changes);
      return new SpyStorage(
          (operation, location) -> {
            boolean reads = List.of("stat", "open", "list").contains(operation);
            boolean spared = crashedBefore && location.uri().contains("/_work/attempts/");
            if (!reads && !spared && left.decrementAndGet() < 0) {
              throw new CancellationException("killed");
            }
          });
    }

    private void changeTemplate() {
      template = TEMPLATES.get(random.nextInt(TEMPLATES.size()));
      log.add("use --filename " + template.text());
    }

    /** Kind 0 deletes a stem, 1 empties it, and any other changes one byte. */
    private void damageStem(int wanted) throws IOException {
      String id = anyId();
      List<Path> stems = stemsOf(id);
      if (stems.isEmpty()) {
        return;
      }
      Path stem = stems.get(random.nextInt(stems.size()));
      byte[] bytes = Files.readAllBytes(stem);
      FileTime time = Files.getLastModifiedTime(stem);
      int kind = bytes.length == 0 ? 0 : wanted;
      if (kind == 0) {
        Files.delete(stem);
      } else if (kind == 1) {
        Files.write(stem, new byte[0]);
      } else {
        bytes[random.nextInt(bytes.length)]++;
        Files.setLastModifiedTime(Files.write(stem, bytes), time);
      }
      finished.remove(id);
      log.add((kind == 0 ? "delete " : kind == 1 ? "empty " : "damage ") + output.relativize(stem));
    }

    /** The names resemble those of stems, and the folder may not belong to a track yet. */
    private void addUserFile() throws IOException {
      String folder =
          List.of("", "stems/tiny/", "stems/tiny/" + anyId() + "/").get(random.nextInt(3));
      String name = folder + List.of("notes.txt", "low.mp3", "low edit.wav").get(random.nextInt(3));
      Path file = output.resolve(name);
      Files.createDirectories(file.getParent());
      userFiles.put(name, Sha256.of(Files.writeString(file, "step " + log.size())));
      log.add("the user writes " + name);
    }

    private String anyId() {
      List<String> ids = List.copyOf(catalog.clips().keySet());
      return ids.get(random.nextInt(ids.size()));
    }

    private Optional<Marker> markerOf(String id) throws IOException {
      return Optional.ofNullable(
          TrackFolder.find(new LocalStorage(), Location.of(output.resolve("stems/tiny")), id)
              .marker());
    }

    /** The existing files that a track's marker lists. */
    private List<Path> stemsOf(String id) throws IOException {
      Location folder = bench.run().folderOf(id);
      return markerOf(id).stream()
          .flatMap(marker -> marker.stems().stream().map(stem -> marker.locate(stem, folder)))
          .map(Location::toPath)
          .filter(Files::exists)
          .toList();
    }

    private List<String> stemHashes(String id) throws IOException {
      List<String> hashes = new ArrayList<>();
      for (Path stem : stemsOf(id)) {
        hashes.add(Sha256.of(stem));
      }
      return hashes;
    }
  }

  private static String withoutSuffix(String name) {
    return name.replaceAll(ID_SUFFIX, "");
  }

  /** The hashes of an output's files. Markers hold times and paths, so only their names count. */
  private static Map<String, String> resultsIn(Path output) throws IOException {
    Map<String, String> files = hashesIn(output);
    files.keySet().removeIf(name -> name.matches("(_work|runs|metrics)/.*"));
    files.replaceAll((name, hash) -> name.endsWith(Marker.FILE_NAME) ? "a marker" : hash);
    return files;
  }

  private static Map<String, String> hashesIn(Path folder) throws IOException {
    Map<String, String> hashes = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(folder)) {
      for (Path file : paths.filter(Files::isRegularFile).toList()) {
        hashes.put(folder.relativize(file).toString(), Sha256.of(file));
      }
    }
    return hashes;
  }
}
