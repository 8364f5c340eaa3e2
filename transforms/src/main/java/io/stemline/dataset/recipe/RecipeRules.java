package io.stemline.dataset.recipe;

import io.stemline.audio.codec.Encoding;
import io.stemline.catalog.names.StemNames;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The constraints between a recipe's keys, which JSON Schema cannot express. */
final class RecipeRules {
  private static final long MAX_SPECTROGRAM_VALUES = 1 << 25;

  private RecipeRules() {}

  /** Throws an {@link IllegalArgumentException} that describes the first violated constraint. */
  static void check(Recipe recipe) {
    Recipe.Audio audio = recipe.audio();
    require(
        audio.sampleFormat() != Encoding.Depth.FLOAT32 || audio.format() == Encoding.Format.WAV,
        "audio.sample_format float32 needs audio.format wav");
    require(
        recipe.splits().validation() + recipe.splits().test() <= 1,
        "splits.validation and splits.test add up to more than 1");
    require(recipe.rest() == null || recipe.stems() != null, "rest needs stems");
    require(
        recipe.isUnaugmented() || recipe.segments() != null, "augment and features need segments");
    require(
        !recipe.output().append() || recipe.output().layout() == Recipe.Format.SHARDS,
        "output.append needs output.layout shards");
    Features features = recipe.features();
    if (features != null) {
      require(
          features.hop() <= features.fftSize() && features.fftSize() < 2 * recipe.segmentFrames(),
          "features.fft_size must be at least the hop, and under two segments");
      long frames = recipe.segmentFrames() / features.hop() + 1L;
      require(
          frames * (features.fftSize() / 2 + 1) * audio.channels() <= MAX_SPECTROGRAM_VALUES,
          "a segment's spectrogram would take over 128 MB: raise features.hop, or shorten the segments");
    }
    Augment augment = recipe.augment();
    require(
        augment == null || augment.noise() == null || recipe.rest() != null,
        "augment.noise needs rest, the stem that takes the noise");
    Recipe.Filters filters = recipe.filters();
    require(
        filters.minLufs() == null
            || filters.maxLufs() == null
            || filters.minLufs() <= filters.maxLufs(),
        "filters.min_lufs is above filters.max_lufs");
    List<String> stems = recipe.stemNames();
    for (String stem : filters.minActiveShare().keySet()) {
      require(
          stems.isEmpty() || stems.contains(stem) || stem.equals(StemNames.MIXTURE),
          "filters.min_active_share names %s, but the stems are %s".formatted(stem, stems));
    }
    Set<String> seen = new HashSet<>();
    for (List<String> sources :
        recipe.stems() == null ? List.<List<String>>of() : recipe.stems().values()) {
      for (String source : sources) {
        require(
            seen.add(StemNames.canonicalName(source)), "the source " + source + " is named twice");
      }
    }
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new IllegalArgumentException(message);
    }
  }
}
