package io.stemline.dataset.source;

import io.stemline.catalog.names.StemMapping;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.serialization.Sha256;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.source.TrackSources.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Decides which of a recipe's targets each part of a track is added to. */
public record TargetRouter(Recipe recipe, List<Part> parts) {
  /** Returns the target of each part that has one, by the part's name. */
  public Map<String, String> routes() {
    Map<String, String> routes = new TreeMap<>();
    parts.forEach(part -> targetOf(part).ifPresent(target -> routes.put(part.name(), target)));
    return routes;
  }

  /** Returns empty if the recipe leaves the part out. */
  Optional<String> targetOf(Part part) {
    return recipe.stems() == null
        ? Optional.of(safeName(ownStem(part)))
        : namedTarget(part).or(() -> fallback(part.stem()));
  }

  /** Returns the target of sound that has no file of its own. */
  Optional<String> targetOfStem(String stem) {
    return recipe.stems() == null
        ? Optional.of(safeName(stem))
        : listing(stem).or(() -> fallback(stem));
  }

  /** Returns the target that lists one of the part's names. */
  Optional<String> namedTarget(Part part) {
    return namesOf(part).stream().flatMap(name -> listing(name).stream()).findFirst();
  }

  /** The names by which a recipe can select a part, the most specific one first. */
  List<String> namesOf(Part part) {
    List<String> names = new ArrayList<>();
    // A standard name is the part's stem, unless the stem map says that the name is wrong.
    if (!StemNames.isKnown(part.name())) {
      names.add(part.name());
    }
    if (part.source().basis() != StemMapping.Basis.STEM_MAP) {
      Stream.of(Objects.requireNonNullElse(recipe.mixingKey(), "inst_class"), "instrument")
          .map(part.source().attributes()::get)
          .filter(Objects::nonNull)
          .forEach(names::add);
    }
    names.add(part.stem());
    return names;
  }

  private Optional<String> listing(String name) {
    return firstTarget(source -> sameStem(source, name));
  }

  /** An accompaniment takes every stem except the one that it excludes. */
  private Optional<String> fallback(String stem) {
    return firstTarget(
            source -> StemNames.allExcept(source).filter(but -> !sameStem(but, stem)).isPresent())
        .or(() -> Optional.ofNullable(recipe.rest()));
  }

  private Optional<String> firstTarget(Predicate<String> source) {
    Map<String, List<String>> stems = Objects.requireNonNullElse(recipe.stems(), Map.of());
    return stems.entrySet().stream()
        .filter(target -> target.getValue().stream().anyMatch(source))
        .map(Map.Entry::getKey)
        .findFirst();
  }

  /**
   * The part's stem if the recipe lists none. The vocabulary must not merge what the user wants to
   * separate: the instruments that it calls "other", or a track of only voices or only drums.
   */
  private String ownStem(Part part) {
    String stem = part.stem();
    if (stem.equals(part.name())) {
      return stem;
    }
    if (part.source().basis() == StemMapping.Basis.NAME
        && (sameStem(stem, StemNames.OTHER)
            || parts.stream().allMatch(other -> sameStem(other.stem(), stem)))) {
      return part.name();
    }
    return parts.stream()
        .filter(other -> other.name().equals(other.stem()) && sameStem(other.stem(), stem))
        .map(Part::name)
        .findFirst()
        .orElse(stem);
  }

  private static boolean sameStem(String one, String other) {
    return StemNames.canonicalName(one).equals(StemNames.canonicalName(other));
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
}
