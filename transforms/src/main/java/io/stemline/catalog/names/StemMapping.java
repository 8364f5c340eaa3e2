package io.stemline.catalog.names;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * The stem that each source of a track belongs to. A source is one file, or a left and a right
 * file.
 *
 * @param sources by the source's name. A source that is not listed is a stem of its own name.
 * @param ignored the URIs of the track's files that are neither a source nor the mixture
 */
public record StemMapping(Map<String, Source> sources, List<String> ignored)
    implements Serializable {
  public static final StemMapping NONE = new StemMapping(Map.of());

  /** What determined a source's stem. */
  public enum Basis {
    NAME,
    STEM_MAP,
    METADATA,
    UNKNOWN,
    AMBIGUOUS;

    public boolean isUncertain() {
      return this == UNKNOWN || this == AMBIGUOUS;
    }
  }

  /**
   * One source's stem.
   *
   * @param stem the source's own name if that is a usual stem name, or if the basis is uncertain
   * @param attributes what a dataset's metadata says about the source, such as its instrument
   */
  public record Source(String stem, Basis basis, Map<String, String> attributes)
      implements Serializable {
    public Source(String stem, Basis basis) {
      this(stem, basis, Map.of());
    }
  }

  public StemMapping {
    sources = Collections.unmodifiableMap(new TreeMap<>(sources));
  }

  public StemMapping(Map<String, Source> sources) {
    this(sources, List.of());
  }

  public Source of(String source) {
    return sources.getOrDefault(source, new Source(source, Basis.NAME));
  }

  public String stemOf(String source) {
    return of(source).stem();
  }

  /** The sources whose names are unknown or ambiguous, sorted. */
  public List<String> uncertain() {
    return sources.keySet().stream().filter(name -> of(name).basis().isUncertain()).toList();
  }

  /** Groups sources by stem. The stems and their sources keep the order of {@code names}. */
  public Map<String, List<String>> byStem(Collection<String> names) {
    Map<String, List<String>> stems = new LinkedHashMap<>();
    names.forEach(name -> stems.computeIfAbsent(stemOf(name), stem -> new ArrayList<>()).add(name));
    return stems;
  }

  /** The sources that add up to the mixture without overlap, sorted. */
  public List<String> nonOverlapping(Collection<String> names) {
    TreeSet<String> sorted = new TreeSet<>(names);
    List<String> stems = StemNames.nonOverlappingStems(byStem(sorted).keySet());
    return sorted.stream().filter(name -> stems.contains(stemOf(name))).toList();
  }

  /**
   * The stems of the sources that are not a stem of their own name. Release 0.1.0 took every name
   * as a stem, so a fingerprint must leave this map out while it is empty.
   */
  public Map<String, String> fingerprint() {
    return fingerprint(Function.identity());
  }

  /**
   * The part of {@link #fingerprint()} that changes a result.
   *
   * @param destination the model's stem or the recipe's target that a stem name is added to
   */
  public Map<String, String> fingerprint(Function<String, ?> destination) {
    Map<String, String> changed = new TreeMap<>();
    sources.forEach(
        (name, source) -> {
          if (!Objects.equals(destination.apply(name), destination.apply(source.stem()))) {
            changed.put(name, source.stem());
          }
        });
    return changed;
  }
}
