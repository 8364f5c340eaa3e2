package io.stemline.scoring;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.StemMapping;
import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemMap;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Decides from a track's stem mapping which sources make each reference. It reads no audio. */
public final class ReferencePlan {
  /** Increment this when a change alters all scores, so that stored scores are recomputed. */
  private static final int REVISION = 1;

  private final CatalogEntry entry;
  private final List<String> produced;
  private final List<String> modelStems;
  private final List<String> sources;
  private final Map<String, List<String>> sourcesByStem = new TreeMap<>();

  /**
   * Plans the references of the {@code produced} stems.
   *
   * @param modelStems all stems that the model can produce
   */
  public ReferencePlan(CatalogEntry entry, List<String> produced, List<String> modelStems) {
    this.entry = entry;
    this.produced = produced;
    this.modelStems = modelStems;
    this.sources =
        entry.references().keySet().stream()
            .filter(name -> !StemNames.isMixture(name))
            .sorted()
            .toList();
    Map<String, String> spellings = new HashMap<>();
    for (String source : sources) {
      String stem =
          isNamedByModel(source) && entry.mapping().of(source).basis() != StemMapping.Basis.STEM_MAP
              ? source
              : entry.mapping().stemOf(source);
      // "Vocals" and "Vox" are parts of one stem, but "Instrumental" and "Karaoke" are versions.
      if (StemNames.allExcept(stem).isEmpty()) {
        spellings.putIfAbsent(StemNames.canonicalName(stem), stem);
        stem = Objects.requireNonNull(spellings.get(StemNames.canonicalName(stem)));
      }
      sourcesByStem.computeIfAbsent(stem, unused -> new ArrayList<>()).add(source);
    }
  }

  /**
   * A hash of everything that the scores depend on, apart from the input and the stems. The mapping
   * is included only if it changes the result of release 0.1.0, where each source was a stem.
   */
  public String fingerprint() {
    return fingerprint(entry.references());
  }

  /** The same hash, with each reference identified by its value in {@code references}. */
  public String fingerprint(Map<String, ?> references) {
    List<Object> parts = new ArrayList<>(List.of(REVISION, references));
    Map<String, List<String>> unmapped = new TreeMap<>();
    sources.forEach(source -> unmapped.put(source, List.of(source)));
    List<StemMatcher.Group> groups = groupsByName(sourcesByStem);
    List<String> endangered = endangeredStems(groups, source -> false);
    if (!endangered.isEmpty() || !groups.equals(groupsByName(unmapped))) {
      parts.addAll(List.of(sourcesByStem, endangered));
    }
    return Sha256.of(Json.line(parts));
  }

  /** The weight of each file in each stem's reference. Speakers cannot be matched by name. */
  public Map<String, Map<String, Double>> filesByStem() {
    return pairsOf(groupsByName(sourcesByStem))
        .filter(pair -> !StemNames.isSpeaker(pair.stem()))
        .collect(Collectors.toMap(StemMatcher.Pair::stem, pair -> filesOf(pair.reference())));
  }

  /** The recordings that are part of a reference or of the interference. */
  public List<Recording> recordings() {
    List<StemMatcher.Group> groups = groupsByName(sourcesByStem);
    return Stream.concat(
            pairsOf(groups).map(StemMatcher.Pair::reference),
            groups.stream().map(StemMatcher.Group::rest))
        .flatMap(terms -> recordingsOf(terms).keySet().stream())
        .distinct()
        .toList();
  }

  /** The sources with an unknown or ambiguous name that is not one of the model's stems. */
  public List<String> uncertainSources() {
    return entry.mapping().uncertain().stream()
        .filter(sources::contains)
        .filter(name -> !isNamedByModel(name))
        .toList();
  }

  /** A model may separate an instrument, such as the violin, that otherwise counts as "other". */
  private boolean isNamedByModel(String source) {
    return Stream.concat(modelStems.stream(), produced.stream())
        .map(StemNames::canonicalName)
        .anyMatch(StemNames.canonicalName(source)::equals);
  }

  List<String> sources() {
    return sources;
  }

  Map<String, List<String>> sourcesByStem() {
    return sourcesByStem;
  }

  /** {@code speakers} has the reference stem of each speaker that has one. */
  StemMatcher match(Map<String, String> speakers) {
    return new StemMatcher(produced, modelStems, sourcesByStem, entry.summed(), speakers);
  }

  /** Fails the track if a stem's reference is silent, and an uncertain source may belong to it. */
  void requireCertainReferences(List<StemMatcher.Group> groups, Predicate<String> isSilent)
      throws TrackException {
    List<String> endangered = endangeredStems(groups, isSilent);
    if (endangered.isEmpty()) {
      return;
    }
    List<String> uncertain = uncertainSources().stream().filter(isSilent.negate()).toList();
    String stem = StemNames.allExcept(endangered.get(0)).orElse(endangered.get(0));
    throw new TrackException(
        ErrorCode.BAD_REFERENCE,
        ("the reference for %s would be silent, but may be in a file with an unknown or ambiguous"
                + " name; add %s to the --stem-map file, or give each such file its real stem there")
            .formatted(
                stem,
                uncertain.stream()
                    .map(source -> mapLines(source, stem))
                    .collect(Collectors.joining(" or "))));
  }

  /** Both files of a stereo pair need a line. A manifest's sources are named after its columns. */
  private String mapLines(String source, String stem) {
    Recording recording = Objects.requireNonNull(entry.references().get(source));
    Stream<String> names =
        recording.right() == null || entry.manifestUri() != null
            ? Stream.of(source)
            : recording.locations().stream().map(file -> FileNames.withoutExtension(file.name()));
    return StemMap.quotedLinesFor(names.toList(), stem);
  }

  private List<String> endangeredStems(List<StemMatcher.Group> groups, Predicate<String> isSilent) {
    if (uncertainSources().stream().allMatch(isSilent)) {
      return List.of();
    }
    Set<String> audible =
        pairsOf(groups)
            .filter(pair -> !pair.reference().keySet().stream().allMatch(isSilent))
            .map(StemMatcher.Pair::stem)
            .collect(Collectors.toSet());
    // Uncertain sources already count as "other", and a stem from --mix needs no reference.
    return produced.stream()
        .filter(stem -> !StemNames.canonicalName(stem).equals(StemNames.OTHER))
        .filter(stem -> modelStems.contains(stem) || StemNames.allExcept(stem).isPresent())
        .filter(stem -> !audible.contains(stem))
        .sorted(Comparator.comparing(stem -> StemNames.allExcept(stem).isPresent()))
        .toList();
  }

  /** The weight of each file in a signed sum of sources. */
  Map<String, Double> filesOf(Map<String, Integer> terms) {
    Map<String, Double> files = new TreeMap<>();
    recordingsOf(terms)
        .forEach(
            (recording, weight) ->
                namesOf(recording).forEach(name -> files.put(name, (double) weight)));
    return files;
  }

  /** The names under which {@link #filesByStem} lists a recording. */
  public static List<String> namesOf(Recording recording) {
    return recording.right() == null
        ? List.of(recording.toString())
        : recording.locations().stream().map(Object::toString).toList();
  }

  private Map<Recording, Integer> recordingsOf(Map<String, Integer> terms) {
    Map<Recording, Integer> weights = new LinkedHashMap<>();
    terms.forEach(
        (name, weight) -> {
          List<Recording> parts =
              name.equals(StemNames.MIXTURE)
                  ? entry.mixture(null)
                  : List.of(Objects.requireNonNull(entry.references().get(name)));
          parts.forEach(part -> weights.merge(part, weight, Integer::sum));
        });
    weights.values().removeIf(weight -> weight == 0);
    return weights;
  }

  /** Pairs the speakers in order, which uses the same sources as their best assignment. */
  private List<StemMatcher.Group> groupsByName(Map<String, List<String>> stems) {
    List<String> estimated = produced.stream().filter(StemNames::isSpeaker).toList();
    List<String> known = stems.keySet().stream().filter(StemNames::isSpeaker).toList();
    Map<String, String> speakers = new HashMap<>();
    for (int i = 0; i < Math.min(estimated.size(), known.size()); i++) {
      speakers.put(estimated.get(i), known.get(i));
    }
    return new StemMatcher(produced, modelStems, stems, entry.summed(), speakers).groups();
  }

  private static Stream<StemMatcher.Pair> pairsOf(List<StemMatcher.Group> groups) {
    return groups.stream().flatMap(group -> group.pairs().stream());
  }
}
