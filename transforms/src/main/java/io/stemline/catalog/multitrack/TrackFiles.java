package io.stemline.catalog.multitrack;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.names.StemMapping;
import io.stemline.catalog.names.StemMapping.Basis;
import io.stemline.catalog.names.StemMapping.Source;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemClassifier;
import io.stemline.catalog.stems.StemLabel;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.storage.Location;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the files of one track into sources, a mixture and ignored files. The user's stem map
 * decides first, then a dataset's metadata, and then the names.
 */
final class TrackFiles {
  private final Map<String, Recording> recordings;
  private final Map<String, Source> sources = new TreeMap<>();
  private final Set<String> ignored = new TreeSet<>();
  private final Set<String> warnings = new TreeSet<>();

  /**
   * Assigns each file a stem, and joins left and right files.
   *
   * @param files by name without extension; {@code FOLDER/NAME} if the folder names the stem
   * @param described what metadata says about some of the files
   */
  TrackFiles(
      String trackId, Map<String, Recording> files, Map<Location, Source> described, StemMap map) {
    recordings = new TreeMap<>(files);
    StemClassifier classifier = new StemClassifier(map);
    Map<String, StemLabel> labels =
        classifier.classify(
            trackId, recordings.keySet().stream().map(TrackFiles::stemPart).distinct().toList());
    Map<String, Map<String, StemLabel>> sides = new TreeMap<>();
    for (Map.Entry<String, Recording> file : recordings.entrySet()) {
      String name = file.getKey();
      StemLabel label = Objects.requireNonNull(labels.get(stemPart(name)));
      StemLabel own = label;
      String folder = name.substring(0, name.indexOf('/') + 1);
      if (!folder.isEmpty()) {
        String leaf = name.substring(folder.length());
        String path = trackId + "/" + stemPart(name);
        own = Objects.requireNonNull(classifier.classify(path, List.of(leaf)).get(leaf));
        label = own.basis() == StemLabel.Basis.USER ? own : label;
      }
      Source metadata = described.get(file.getValue().location());
      if (metadata != null && label.basis() != StemLabel.Basis.USER) {
        sources.put(name, metadata);
        if (metadata.basis().isUncertain()) {
          warnings.add(
              new StemLabel(StemNames.OTHER, StemLabel.Basis.UNKNOWN, null, name, List.of())
                  .advice(name));
        }
        continue;
      }
      sources.put(name, sourceOf(name, label));
      if (!label.isCertain()) {
        warnings.add(label.advice(stemPart(name)));
      }
      if (own.side() != null) {
        sides.computeIfAbsent(folder + own.source(), unused -> new TreeMap<>()).put(name, own);
      }
    }
    namesOf(StemLabel.IGNORE).forEach(this::ignore);
    sides.forEach(this::joinIfPair);
  }

  private static String stemPart(String name) {
    return name.contains("/") ? name.substring(0, name.indexOf('/')) : name;
  }

  private static Source sourceOf(String name, StemLabel label) {
    // A name that is its own stem keeps its spelling, so that its fingerprints stay the same.
    String stem = StemNames.canonicalName(name).equals(label.stem()) ? name : label.stem();
    return switch (label.basis()) {
      case STANDARD, RECOGNIZED -> new Source(stem, Basis.NAME);
      case USER -> new Source(stem, Basis.STEM_MAP);
      case AMBIGUOUS -> new Source(name, Basis.AMBIGUOUS);
      case UNKNOWN -> new Source(name, Basis.UNKNOWN);
    };
  }

  private void joinIfPair(String shared, Map<String, StemLabel> files) {
    Map<Boolean, List<String>> byLeft =
        files.entrySet().stream()
            .filter(file -> sources.containsKey(file.getKey()))
            .collect(
                Collectors.partitioningBy(
                    file -> file.getValue().side() == StemLabel.Side.LEFT,
                    Collectors.mapping(Map.Entry::getKey, Collectors.toList())));
    if (byLeft.values().stream().anyMatch(side -> side.size() != 1)) {
      return;
    }
    String left = Objects.requireNonNull(byLeft.get(true)).get(0);
    String right = Objects.requireNonNull(byLeft.get(false)).get(0);
    Source source = source(left);
    boolean uncertain = source.basis().isUncertain();
    if (uncertain
        ? !source(right).basis().isUncertain()
        : !source(right).stem().equals(source.stem())) {
      return;
    }
    // An uncertain pair keeps a file's name, which the user can put in the stem map.
    String name = uncertain || shared.isBlank() || sources.containsKey(shared) ? left : shared;
    Recording pair = remove(left).withRight(remove(right));
    recordings.put(name, pair);
    sources.put(name, source);
  }

  /** Removes all mixtures from the sources, and returns the one to use. */
  @Nullable Recording takeMixture() {
    List<String> names = namesOf(StemNames.MIXTURE);
    Optional<String> best =
        names.stream()
            .filter(name -> recording(name).right() == null)
            .min(
                Comparator.comparing((String name) -> source(name).basis() != Basis.STEM_MAP)
                    .thenComparing(name -> !StemNames.isMixture(name))
                    .thenComparingInt(StemNames::mixtureRank));
    Recording mixture = best.map(this::remove).orElse(null);
    if (mixture != null && names.size() > 1) {
      warnings.add("it has several mixtures, and " + mixture + " was used");
    } else if (mixture == null && !names.isEmpty()) {
      warnings.add("its mixture is split into two files, so the sum of its stems was used instead");
    }
    namesOf(StemNames.MIXTURE).forEach(this::ignore);
    return mixture;
  }

  /** Removes the mixtures that an entry with an input of its own must not count as stems. */
  void ignoreRenamedMixtures() {
    namesOf(StemNames.MIXTURE).stream()
        .filter(name -> !StemNames.isMixture(name))
        .forEach(this::ignore);
  }

  void ignore(Location file) {
    ignored.add(file.uri());
  }

  private void ignore(String name) {
    remove(name).locations().forEach(this::ignore);
  }

  Map<String, Recording> references() {
    return new TreeMap<>(recordings);
  }

  StemMapping mapping() {
    return new StemMapping(sources, List.copyOf(ignored));
  }

  List<String> warnings() {
    return new ArrayList<>(warnings);
  }

  private List<String> namesOf(String stem) {
    return sources.keySet().stream()
        .filter(name -> !source(name).basis().isUncertain())
        .filter(name -> StemNames.canonicalName(source(name).stem()).equals(stem))
        .toList();
  }

  private Source source(String name) {
    return Objects.requireNonNull(sources.get(name));
  }

  private Recording recording(String name) {
    return Objects.requireNonNull(recordings.get(name));
  }

  private Recording remove(String name) {
    sources.remove(name);
    return Objects.requireNonNull(recordings.remove(name));
  }
}
