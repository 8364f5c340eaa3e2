package io.stemline.dataset.source;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Sha256;
import io.stemline.dataset.recipe.Recipe;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which of a track's recordings go into which of a recipe's stems. */
public final class Submix {
  private final Recipe recipe;
  private final List<Recording> recordings = new ArrayList<>();
  private final Map<String, float[]> gains = new LinkedHashMap<>();
  private final List<String> warnings = new ArrayList<>();
  private final int count;

  /** Throws if the sources are not divided finely enough for the recipe. */
  public Submix(Recipe recipe, TrackSources sources) throws TrackException {
    this.recipe = recipe;
    sources.parts().forEach(part -> recordings.add(part.recording()));
    Optional.ofNullable(sources.mixture()).ifPresent(recordings::add);
    count = recordings.size();
    recipe.stemNames().forEach(stem -> gains.put(stem, new float[count]));
    // The stem that a lone accompaniment leaves out is all that the mixture has beside it.
    Optional<String> left =
        sources.parts().stream()
            .flatMap(part -> StemNames.allExcept(part.name()).stream())
            .findAny();
    for (int p = 0; p < sources.parts().size(); p++) {
      TrackSources.Part part = sources.parts().get(p);
      float[] row = rowOf(part.name(), part.traits());
      if (row != null) {
        row[p] += 1;
      }
    }
    float[] remainder =
        sources.mixture() == null ? null : rowOf(left.orElse("residuals"), Map.of());
    for (int p = 0; remainder != null && p < count; p++) {
      remainder[p] += p == count - 1 ? 1 : -1;
    }
    for (String stem : gains.keySet()) {
      if (!stem.equals(recipe.rest())) {
        judge(stem, left, sources);
      }
    }
    if (gains.keySet().stream().allMatch(this::isEmpty)) {
      throw new TrackException(ErrorCode.BAD_REFERENCE, "the recipe names none of its stems");
    }
  }

  public List<Recording> recordings() {
    return recordings;
  }

  public List<String> stems() {
    return List.copyOf(gains.keySet());
  }

  public List<String> warnings() {
    return warnings;
  }

  /** A row for each stem, and a last one for all of the track, whatever the recipe takes of it. */
  public float[][] gains(boolean fromMixture) {
    float[] whole = new float[count];
    Arrays.fill(whole, fromMixture ? count - 1 : 0, count, 1);
    return Stream.concat(gains.values().stream(), Stream.of(whole)).toArray(float[][]::new);
  }

  /** Silence would be a wrong label if one of the stem's sources may be inside another. */
  private void judge(String stem, Optional<String> left, TrackSources sources)
      throws TrackException {
    Map<String, List<String>> stems = Objects.requireNonNullElse(recipe.stems(), Map.of());
    for (String wanted : stems.getOrDefault(stem, List.of())) {
      if (mayBeHidden(wanted, left, sources)) {
        String clause = "its stems do not tell " + wanted + " apart from the rest";
        if (isEmpty(stem)) {
          throw new TrackException(ErrorCode.BAD_REFERENCE, clause);
        }
        // A list may name many rare sources, of which a track has few.
        if (StemNames.isCore(wanted)) {
          warnings.add(clause + ", so " + stem + " may lack it");
        }
      }
    }
    if (isEmpty(stem)) {
      warnings.add("it has no source for " + stem + ", which is silent");
    }
  }

  private static boolean mayBeHidden(String wanted, Optional<String> left, TrackSources sources) {
    List<String> present =
        sources.parts().stream().map(part -> StemNames.canonicalName(part.name())).toList();
    String meaning = StemNames.canonicalName(wanted);
    if (present.contains(meaning) || StemNames.allExcept(wanted).isPresent()) {
      return false;
    }
    boolean inOther =
        present.contains(StemNames.OTHER) && (!StemNames.isCore(wanted) || present.size() == 2);
    return left.isPresent() ? !left.get().equals(meaning) : inOther || sources.mixture() != null;
  }

  private boolean isEmpty(String stem) {
    return Arrays.equals(gains.get(stem), new float[count]);
  }

  /** Names that lose a letter or a digit get a hash, so that two never become one stem. */
  private static String ownName(String name) {
    String fit = StemNames.fitForFiles(name);
    return fit.length() == name.length() && name.chars().allMatch(letter -> letter < 128)
        ? fit
        : fit.substring(0, Math.min(fit.length(), 22)) + "-" + Sha256.of(name).substring(0, 8);
  }

  /** The gains of the stem that takes a source; null if none does. */
  private float @Nullable [] rowOf(String name, Map<String, String> traits) {
    Map<String, List<String>> stems = recipe.stems();
    if (stems == null) {
      String stem = ownName(name);
      // WebDataset ignores the case of a member's name.
      String taken = gains.keySet().stream().filter(stem::equalsIgnoreCase).findAny().orElse(stem);
      return gains.computeIfAbsent(taken, unused -> new float[count]);
    }
    String key = recipe.mixingKey();
    for (String value :
        List.of(name, traits.getOrDefault(key == null ? "inst_class" : key, name))) {
      for (Map.Entry<String, List<String>> stem : stems.entrySet()) {
        if (stem.getValue().stream()
            .map(StemNames::canonicalName)
            .anyMatch(StemNames.canonicalName(value)::equals)) {
          return gains.get(stem.getKey());
        }
      }
    }
    for (Map.Entry<String, List<String>> stem : stems.entrySet()) {
      Stream<String> leftOut =
          stem.getValue().stream().flatMap(source -> StemNames.allExcept(source).stream());
      if (leftOut.anyMatch(left -> !left.equals(StemNames.canonicalName(name)))) {
        return gains.get(stem.getKey());
      }
    }
    return recipe.rest() == null ? null : gains.get(recipe.rest());
  }
}
