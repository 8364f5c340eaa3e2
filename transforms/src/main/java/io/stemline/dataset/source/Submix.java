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

/** A gain matrix that mixes a track's recordings into the stems that a recipe asks for. */
public final class Submix {
  private final Recipe recipe;
  private final List<Recording> recordings = new ArrayList<>();
  private final Map<String, float[]> gains = new LinkedHashMap<>();
  private final List<String> warnings = new ArrayList<>();
  private final int count;

  /** Builds the matrix. Throws if the track's sources are too coarse to make the recipe's stems. */
  public Submix(Recipe recipe, TrackSources sources) throws TrackException {
    this.recipe = recipe;
    sources.parts().forEach(part -> recordings.add(part.recording()));
    Optional.ofNullable(sources.mixture()).ifPresent(recordings::add);
    count = recordings.size();
    recipe.stemNames().forEach(stem -> gains.put(stem, new float[count]));
    // If a source is an accompaniment, the mixture minus that source is the stem that it
    // excludes.
    Optional<String> excluded =
        sources.parts().stream()
            .flatMap(part -> StemNames.allExcept(part.name()).stream())
            .findAny();
    for (int p = 0; p < sources.parts().size(); p++) {
      TrackSources.Part part = sources.parts().get(p);
      float[] row = rowOf(part.name(), part.attributes());
      if (row != null) {
        row[p] += 1;
      }
    }
    float[] remainder =
        sources.mixture() == null ? null : rowOf(excluded.orElse("residuals"), Map.of());
    for (int p = 0; remainder != null && p < count; p++) {
      remainder[p] += p == count - 1 ? 1 : -1;
    }
    for (String stem : gains.keySet()) {
      if (!stem.equals(recipe.rest())) {
        checkSources(stem, excluded, sources);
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

  /**
   * Returns one row of gains per stem, and a last row for the whole track, including sources that
   * the recipe does not use.
   */
  public float[][] gains(boolean fromMixture) {
    float[] whole = new float[count];
    Arrays.fill(whole, fromMixture ? count - 1 : 0, count, 1);
    return Stream.concat(gains.values().stream(), Stream.of(whole)).toArray(float[][]::new);
  }

  /**
   * Checks that a stem's sources are available. If a source may be mixed into another recording, a
   * silent stem would be a wrong training label.
   */
  private void checkSources(String stem, Optional<String> excluded, TrackSources sources)
      throws TrackException {
    Map<String, List<String>> stems = Objects.requireNonNullElse(recipe.stems(), Map.of());
    for (String wanted : stems.getOrDefault(stem, List.of())) {
      if (mayBeInsideAnother(wanted, excluded, sources)) {
        String problem = "its stems do not tell " + wanted + " apart from the rest";
        if (isEmpty(stem)) {
          throw new TrackException(ErrorCode.BAD_REFERENCE, problem);
        }
        // Warn only for core stems. A recipe may list many rare sources that most tracks
        // lack.
        if (StemNames.isCore(wanted)) {
          warnings.add(problem + ", so " + stem + " may lack it");
        }
      }
    }
    if (isEmpty(stem)) {
      warnings.add("it has no source for " + stem + ", which is silent");
    }
  }

  private static boolean mayBeInsideAnother(
      String wanted, Optional<String> excluded, TrackSources sources) {
    List<String> present =
        sources.parts().stream().map(part -> StemNames.canonicalName(part.name())).toList();
    String canonical = StemNames.canonicalName(wanted);
    if (present.contains(canonical) || StemNames.allExcept(wanted).isPresent()) {
      return false;
    }
    boolean inOther =
        present.contains(StemNames.OTHER) && (!StemNames.isCore(wanted) || present.size() == 2);
    return excluded.isPresent()
        ? !excluded.get().equals(canonical)
        : inOther || sources.mixture() != null;
  }

  private boolean isEmpty(String stem) {
    return Arrays.equals(gains.get(stem), new float[count]);
  }

  /**
   * Makes a name safe for files. A truncated or non-ASCII name gets a hash, to prevent collisions.
   */
  private static String safeName(String name) {
    String safe = StemNames.toFileName(name);
    return safe.length() == name.length() && name.chars().allMatch(letter -> letter < 128)
        ? safe
        : safe.substring(0, Math.min(safe.length(), 22)) + "-" + Sha256.of(name).substring(0, 8);
  }

  /** Returns the gain row of the stem that a source belongs to, or null if the source is unused. */
  private float @Nullable [] rowOf(String name, Map<String, String> attributes) {
    Map<String, List<String>> stems = recipe.stems();
    if (stems == null) {
      String stem = safeName(name);
      // WebDataset ignores the case of a member's name.
      String taken = gains.keySet().stream().filter(stem::equalsIgnoreCase).findAny().orElse(stem);
      return gains.computeIfAbsent(taken, unused -> new float[count]);
    }
    String key = recipe.mixingKey();
    for (String value :
        List.of(name, attributes.getOrDefault(key == null ? "inst_class" : key, name))) {
      for (Map.Entry<String, List<String>> stem : stems.entrySet()) {
        if (stem.getValue().stream()
            .map(StemNames::canonicalName)
            .anyMatch(StemNames.canonicalName(value)::equals)) {
          return gains.get(stem.getKey());
        }
      }
    }
    for (Map.Entry<String, List<String>> stem : stems.entrySet()) {
      Stream<String> exclusions =
          stem.getValue().stream().flatMap(source -> StemNames.allExcept(source).stream());
      if (exclusions.anyMatch(excluded -> !excluded.equals(StemNames.canonicalName(name)))) {
        return gains.get(stem.getKey());
      }
    }
    return recipe.rest() == null ? null : gains.get(recipe.rest());
  }
}
