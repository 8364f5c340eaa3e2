package io.stemline.core.parquet;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A row of a dataset's index. Each component is a column, under its name in snake_case.
 *
 * @param shard the tar file or the folder that contains the example, relative to the dataset's root
 * @param augmentations a JSON array
 * @param sources the stem that each of the track's files went to; null if that was not recorded
 */
public record ExampleRow(
    String key,
    String split,
    String shard,
    String trackId,
    String source,
    @Nullable String madeBy,
    double offsetS,
    double durationS,
    double gain,
    double peak,
    @Nullable Double lufs,
    Map<String, Double> rmsDb,
    Map<String, Double> activeShare,
    String augmentations,
    @Nullable Map<String, String> sources) {

  public ExampleRow withSource(String newSource) {
    return new ExampleRow(
        key,
        split,
        shard,
        trackId,
        newSource,
        madeBy,
        offsetS,
        durationS,
        gain,
        peak,
        lufs,
        rmsDb,
        activeShare,
        augmentations,
        sources);
  }
}
