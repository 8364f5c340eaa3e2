package io.stemline.dataset;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.storage.Location;
import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.RemixPlan;
import io.stemline.dataset.example.ShuffleOrder;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.segment.Loudness;
import io.stemline.dataset.segment.SegmentIndex;
import io.stemline.dataset.source.TrackSources;
import io.stemline.dataset.split.SplitAssignment;
import io.stemline.testing.Recipes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Random catalogs through the steps that split, shuffle and remix, with no audio. */
class SplitsTest {
  private static final Recipe RECIPE =
      Recipes.of(
          """
          segments: {length_s: 1}, augment: {remix: 1, copies: 2}, output: {shard_examples: 16},
          splits: {validation: 0.25, test: 0.25, group_by: artist, column: split}""");

  private record Track(String id, Map<String, String> labels, List<String> groupKeys) {
    Stream<String> ties() {
      return Stream.concat(groupKeys.stream(), Stream.ofNullable(labels.get("Artist")));
    }
  }

  private static List<Track> catalog(long seed, int count) {
    Random random = new Random(seed);
    List<Track> tracks = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Map<String, String> labels = new HashMap<>();
      List<String> groupKeys = new ArrayList<>();
      if (random.nextBoolean()) {
        labels.put("Artist", "artist " + random.nextInt(12));
      }
      if (random.nextInt(10) == 0) {
        labels.put("split", Split.values()[random.nextInt(4)].label());
      }
      if (random.nextInt(3) == 0) {
        groupKeys.add("score " + random.nextInt(15));
      }
      groupKeys.add("audio " + random.nextInt(150));
      tracks.add(new Track("track " + i, labels, groupKeys));
    }
    return tracks;
  }

  private static Map<String, Split> splits(List<Track> tracks) {
    return splits(tracks, Map.of());
  }

  /** {@code stored} has the split of each track that an append-only dataset holds. */
  private static Map<String, Split> splits(List<Track> tracks, Map<String, Split> stored) {
    Map<String, Split> kept = new HashMap<>();
    Map<String, List<SplitAssignment>> byKey = new HashMap<>();
    for (Track track : tracks) {
      SplitAssignment claim =
          SplitAssignment.of(
              RECIPE,
              track.id(),
              new Location("/a"),
              track.labels(),
              track.groupKeys(),
              Stream.ofNullable(stored.get(track.id())).collect(Collectors.toSet()),
              warning -> {});
      if (claim.split() != Split.OMITTED) {
        kept.put(track.id(), claim.split());
        claim
            .groupKeys()
            .forEach(key -> byKey.computeIfAbsent(key, unused -> new ArrayList<>()).add(claim));
      }
    }
    byKey
        .values()
        .forEach(claims -> SplitAssignment.resolve(claims, (loser, rival) -> kept.remove(loser)));
    return kept;
  }

  private static Map<String, List<Example>> shards(Map<String, Split> splits) {
    Loudness sounding = new Loudness(1, null, Map.of(), Map.of("a", 1.0, "b", 1.0));
    Map<Integer, List<Example>> ranges = new HashMap<>();
    splits.forEach(
        (id, split) -> {
          for (int n = 0; n < 3; n++) {
            Example example =
                new Example(
                    id + "-" + n,
                    split,
                    id,
                    "",
                    null,
                    new Location("/pack"),
                    "",
                    List.of("a", "b"),
                    new SegmentIndex.Segment(n, n, 1, 1, sounding, List.of()),
                    null);
            ranges
                .computeIfAbsent(ShuffleOrder.rangeOf(RECIPE, example), unused -> new ArrayList<>())
                .add(example);
          }
        });
    ShuffleOrder order =
        new ShuffleOrder(
            RECIPE,
            ranges.keySet().stream()
                .collect(
                    Collectors.toMap(range -> range, range -> (long) ranges.get(range).size())),
            List.of());
    Map<String, List<Example>> shards = new TreeMap<>();
    ranges.forEach(
        (range, examples) ->
            order.place(
                range,
                examples,
                (shard, example) ->
                    shards
                        .computeIfAbsent(shard.name(), unused -> new ArrayList<>())
                        .add(example)));
    return shards;
  }

  @Property(tries = 60, seed = "9")
  void nothingThatTiesTracksTogetherCrossesSplitsThoughStemsAreRemixed(@ForAll long seed) {
    List<Track> tracks = catalog(seed, 80);
    Map<String, Track> byId = tracks.stream().collect(Collectors.toMap(Track::id, track -> track));
    Map<String, Set<String>> splitsOfTie = new HashMap<>();
    int remixed = 0;
    for (Map.Entry<String, List<Example>> shard : shards(splits(tracks)).entrySet()) {
      assertThat(shard.getValue()).hasSizeLessThanOrEqualTo(16);
      for (RemixPlan blend : RemixPlan.among(RECIPE, shard.getValue())) {
        remixed += blend.lenders().size();
        assertThat(blend.lenders().isEmpty() || shard.getKey().startsWith("train")).isTrue();
        Stream.concat(Stream.of(blend.example()), blend.lenders().values().stream())
            .flatMap(example -> byId.get(example.trackId()).ties())
            .forEach(
                tie ->
                    splitsOfTie
                        .computeIfAbsent(tie, unused -> new HashSet<>())
                        .add(shard.getKey().split("-", -1)[0]));
      }
    }

    assertThat(remixed).isPositive();
    assertThat(splitsOfTie.values()).allMatch(splits -> splits.size() == 1);
  }

  @Property(tries = 60, seed = "9")
  void asTheCatalogGrowsATrackKeepsItsSplitOrIsDroppedForAGroupConflict(@ForAll long seed) {
    List<Track> tracks = catalog(seed, 120);
    Map<String, Split> small = splits(tracks.subList(0, 40));
    Map<String, Split> large = splits(tracks);

    assertThat(small).isNotEmpty();
    for (Track track : tracks.stream().filter(each -> small.containsKey(each.id())).toList()) {
      Set<String> ties = track.ties().collect(Collectors.toSet());
      boolean contested =
          tracks.stream()
              .filter(other -> other.ties().anyMatch(ties::contains))
              .flatMap(other -> splits(List.of(other)).values().stream())
              .anyMatch(split -> split != small.get(track.id()));
      assertThat(large.get(track.id()))
          .isIn(Arrays.asList(small.get(track.id()), contested ? null : small.get(track.id())));
    }
  }

  @Property(tries = 30, seed = "9")
  void storedTracksWinEveryConflictWithNewTracks(@ForAll long seed) {
    List<Track> tracks = catalog(seed, 120);
    Map<String, Split> stored = splits(tracks.subList(0, 40));
    Map<String, Split> grown = splits(tracks, stored);

    assertThat(grown).containsAllEntriesOf(stored).hasSizeGreaterThan(stored.size());
    assertThat(splits(tracks, grown)).isEqualTo(grown);
    Map<String, Split> splitOfTie = new HashMap<>();
    for (Track track : tracks.stream().filter(each -> grown.containsKey(each.id())).toList()) {
      Split split = grown.get(track.id());
      assertThat(track.ties().map(tie -> splitOfTie.computeIfAbsent(tie, unused -> split)))
          .containsOnly(split);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "'', 0, TRAIN, TRAIN",
    "validation, 0, TRAIN, VALIDATION",
    "omit, 0, TRAIN, OMITTED",
    "train, 0, VALIDATION, TRAIN",
    "train, 1, TRAIN, TRAIN",
    "train, 1, TEST, VALIDATION"
  })
  void aStoredTrackIsMovedByANamedSplitButNotByAHash(
      String named, int holdOut, Split stored, Split expected) {
    Recipe recipe =
        Recipes.of("splits: {column: set, test: 1, validation: 0, hold_out: " + holdOut + "}");

    SplitAssignment assignment =
        SplitAssignment.of(
            recipe,
            "a",
            new Location("/a"),
            Map.of("set", named),
            List.of("x"),
            Set.of(stored),
            warning -> {});

    assertThat(assignment.split()).isEqualTo(expected);
  }

  @Test
  void tracksThatShareOnlyOneThingAreAllKeptInTheSharesAskedFor() {
    List<Track> tracks =
        IntStream.range(0, 6000)
            .mapToObj(i -> new Track("t" + i, Map.of("Artist", "a" + i / 3), List.of("audio " + i)))
            .toList();
    Map<String, Split> splits = splits(tracks);

    assertThat(splits).hasSize(6000);
    assertThat(Collections.frequency(splits.values(), Split.TEST)).isBetween(1350, 1650);
    assertThat(Collections.frequency(splits.values(), Split.VALIDATION)).isBetween(1350, 1650);
  }

  @Test
  void aNamedSplitBeatsAFolderAndAFolderTheHash() {
    Recipe recipe = Recipes.of("splits: {by_folder: true, column: set, test: 1, validation: 0}");
    List<String> warnings = new ArrayList<>();
    Location deep = new Location("/home/dev/music/a/mixture.wav");
    Location named = new Location("/musdb/train/a/mixture.wav");
    List<String> groupKeys = List.of("x");

    assertThat(
            SplitAssignment.of(
                    recipe,
                    "train/a",
                    named,
                    Map.of("Set", "dev"),
                    groupKeys,
                    Set.of(),
                    warnings::add)
                .split())
        .isEqualTo(Split.VALIDATION);
    assertThat(
            SplitAssignment.of(
                    recipe, "train/b/c/a", deep, Map.of(), groupKeys, Set.of(), warnings::add)
                .split())
        .isEqualTo(Split.TRAIN);
    assertThat(
            SplitAssignment.of(recipe, "a", named, Map.of(), groupKeys, Set.of(), warnings::add)
                .split())
        .isEqualTo(Split.TRAIN);
    assertThat(
            SplitAssignment.of(recipe, "train", deep, Map.of(), groupKeys, Set.of(), warnings::add)
                .split())
        .isEqualTo(Split.TEST);
    assertThat(warnings)
        .containsExactly("no split is specified for the track, so a hash chose the split");
    assertThat(
            SplitAssignment.of(
                    Recipes.of("splits: {by_folder: true, hold_out: 1}"),
                    "a",
                    named,
                    Map.of(),
                    groupKeys,
                    Set.of(),
                    warnings::add)
                .split())
        .isEqualTo(Split.VALIDATION);
  }

  @Test
  void songsOfOneNameInTwoNamedSplitsAreBothKept() {
    List<Track> tracks =
        Stream.of("train", "test")
            .map(
                id ->
                    new Track(
                        id,
                        Map.of("split", id),
                        List.of(TrackSources.NAME_KEY_PREFIX + "CD1/01", "audio " + id)))
            .toList();

    assertThat(splits(tracks)).isEqualTo(Map.of("train", Split.TRAIN, "test", Split.TEST));
  }
}
