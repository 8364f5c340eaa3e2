package io.stemline.dataset.source;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.dataset.recipe.Recipe;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A gain matrix that mixes a track's recordings into the stems that a recipe asks for. */
public final class Submix {
  private final Recipe recipe;
  private final List<Recording> recordings = new ArrayList<>();
  private final Map<String, float[]> gains = new LinkedHashMap<>();
  private final List<String> warnings = new ArrayList<>();
  private final Map<String, String> targetsByFile = new TreeMap<>();
  private final TargetRouter router;
  private final int count;

  /** Builds the matrix. Throws if the track's sources are too coarse to make the recipe's stems. */
  public Submix(Recipe recipe, TrackSources sources) throws TrackException {
    this.recipe = recipe;
    router = new TargetRouter(recipe, sources.parts());
    sources.parts().forEach(part -> recordings.add(part.recording()));
    Optional.ofNullable(sources.mixture()).ifPresent(recordings::add);
    count = recordings.size();
    recipe.stemNames().forEach(stem -> gains.put(stem, new float[count]));
    // If a source is an accompaniment, the mixture minus that source is the stem that it
    // excludes.
    Optional<String> excluded =
        sources.parts().stream()
            .flatMap(part -> StemNames.allExcept(part.stem()).stream())
            .findAny();
    for (int p = 0; p < sources.parts().size(); p++) {
      TrackSources.Part part = sources.parts().get(p);
      Optional<String> target = router.targetOf(part);
      if (target.isPresent()) {
        rowOf(target.get())[p] += 1;
        part.fileNames().forEach(file -> targetsByFile.put(file, rowName(target.get())));
      }
    }
    Recording mixture = sources.mixture();
    Optional<String> remainder = router.targetOfStem(excluded.orElse("residuals"));
    if (mixture != null && remainder.isPresent()) {
      for (int p = 0; p < count; p++) {
        rowOf(remainder.get())[p] += p == count - 1 ? 1 : -1;
      }
      targetsByFile.put(mixture.location().name() + " minus the stems", rowName(remainder.get()));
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

  /** Returns the target that each file is added to. */
  public Map<String, String> targetsByFile() {
    return targetsByFile;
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
    List<String> listed = stems.getOrDefault(stem, List.of());
    if (isEmpty(stem) && !listed.isEmpty()) {
      requireCertainNames(stem, listed.get(0));
    }
    for (String wanted : listed) {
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

  /** A file whose name says nothing may be the source that a silent target lacks. */
  private void requireCertainNames(String target, String wanted) throws TrackException {
    List<TrackSources.Part> uncertain =
        router.parts().stream()
            .filter(
                part -> part.source().basis().isUncertain() && router.namedTarget(part).isEmpty())
            .toList();
    if (uncertain.isEmpty()) {
      return;
    }
    String lines =
        uncertain.stream()
            .map(
                part ->
                    part.recording().right() == null
                        ? List.of(part.name())
                        : part.fileNames().stream().map(FileNames::withoutExtension).toList())
            .map(names -> StemMap.quotedLinesFor(names, wanted))
            .collect(Collectors.joining(" or "));
    throw new TrackException(
        ErrorCode.BAD_REFERENCE,
        "the target %s would be silent, but may be in a file with an unknown or ambiguous name; add %s to the --stem-map file, or give each such file its real stem there"
            .formatted(target, lines));
  }

  private boolean mayBeInsideAnother(
      String wanted, Optional<String> excluded, TrackSources sources) {
    List<String> present =
        sources.parts().stream()
            .map(part -> StemNames.canonicalName(part.stem()))
            .distinct()
            .toList();
    String canonical = StemNames.canonicalName(wanted);
    boolean named =
        sources.parts().stream()
            .filter(part -> !part.stem().equals(part.name()))
            .flatMap(part -> router.namesOf(part).stream())
            .map(StemNames::canonicalName)
            .anyMatch(canonical::equals);
    if (named || present.contains(canonical) || StemNames.allExcept(wanted).isPresent()) {
      return false;
    }
    // A file that is named "other" is a submix. One that is only classed as "other" is not.
    boolean hasOther =
        sources.parts().stream()
            .anyMatch(
                part ->
                    part.stem().equals(part.name())
                        && StemNames.canonicalName(part.name()).equals(StemNames.OTHER));
    boolean inOther = hasOther && (!StemNames.isCore(wanted) || present.size() == 2);
    return excluded.isPresent()
        ? !excluded.get().equals(canonical)
        : inOther || sources.mixture() != null;
  }

  private boolean isEmpty(String stem) {
    return Arrays.equals(gains.get(stem), new float[count]);
  }

  /** Returns the name under which a target has its row of gains, and adds the row if it is new. */
  private String rowName(String target) {
    // WebDataset ignores the case of a member's name.
    String name =
        gains.containsKey(target)
            ? target
            : gains.keySet().stream().filter(target::equalsIgnoreCase).findAny().orElse(target);
    gains.computeIfAbsent(name, unused -> new float[count]);
    return name;
  }

  private float[] rowOf(String target) {
    return Objects.requireNonNull(gains.get(rowName(target)));
  }
}
