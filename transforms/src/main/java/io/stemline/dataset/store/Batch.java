package io.stemline.dataset.store;

import io.stemline.core.parquet.Table;
import io.stemline.core.serialization.Sha256;
import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.RemixPlan;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.job.summary.RunTotals;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Examples that are stored together: one shard, or the example folders of one track. A given path
 * always belongs to a batch of the same name, so removing an old batch never deletes a new batch's
 * files.
 *
 * <p>A batch's JSON is hashed into its fingerprint, so renaming a component of this record, or of a
 * record inside it, rewrites existing datasets.
 *
 * @param blends the examples, each with its remix sources
 * @param folder the folder name of the batch's only example; null to use each example's key
 */
public record Batch(String name, List<RemixPlan> blends, @Nullable String folder) {
  /**
   * Returns the shard of these examples. Its content depends on no other example, so a shard whose
   * examples are unchanged keeps its fingerprint, and holds no audio of any other track.
   */
  public static Batch shard(Recipe recipe, String name, List<Example> examples) {
    return new Batch(name, RemixPlan.among(recipe, examples), null);
  }

  /** Returns a grouping key that is equal for all examples whose folder names could collide. */
  public static String folderGroupKey(Recipe recipe, Example example) {
    return recipe.segments() == null
        ? nameOf(example, "folder " + lastName(example).toLowerCase(Locale.ROOT))
        : ofTrack(example);
  }

  /**
   * Returns one batch per track, for examples with the same {@link #folderGroupKey} key. An
   * unsegmented track's folder is named after the track, unless another track has the same name.
   */
  public static List<Batch> inFolders(Recipe recipe, List<RemixPlan> blends) {
    Example first = blends.get(0).example();
    if (recipe.segments() == null && blends.size() == 1) {
      return List.of(new Batch(folderGroupKey(recipe, first), blends, lastName(first)));
    }
    Map<String, List<RemixPlan>> byTrack =
        blends.stream()
            .sorted(Comparator.comparing(plan -> plan.example().key()))
            .collect(Collectors.groupingBy(plan -> ofTrack(plan.example())));
    return byTrack.entrySet().stream().map(e -> new Batch(e.getKey(), e.getValue(), null)).toList();
  }

  /** Returns this batch's contribution to the run's counts. */
  public RunTotals totals(Recipe recipe) {
    RunTotals tally = new RunTotals();
    String split = blends.get(0).example().split().label();
    tally.addDatasetCount("examples", split, blends.size());
    tally.addDatasetCount(
        "frames", split, blends.stream().mapToLong(plan -> plan.example().cut().frames()).sum());
    if (recipe.output().layout() == Recipe.Format.SHARDS) {
      tally.addDatasetCount("shards", split, 1);
    }
    return tally;
  }

  /** Returns the path of an example's shard or folder, from the dataset's root. */
  String pathOf(Recipe recipe, Example example) {
    return recipe.output().layout() == Recipe.Format.SHARDS
        ? shardPath(name)
        : example.split().label() + "/" + Objects.requireNonNullElse(folder, example.key());
  }

  static String shardPath(String name) {
    return "shards/" + name + ".tar";
  }

  static String indexPath(String name) {
    return Table.INDEX.name() + "/" + name + ".parquet";
  }

  private static String ofTrack(Example example) {
    return nameOf(example, "track " + example.trackId());
  }

  private static String nameOf(Example example, String subject) {
    return example.split().label() + "-" + Sha256.of(subject).substring(0, 24);
  }

  private static String lastName(Example example) {
    return example.trackId().substring(example.trackId().lastIndexOf('/') + 1);
  }
}
