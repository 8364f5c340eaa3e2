package io.stemline.catalog.stems;

import io.stemline.catalog.names.StemNames;
import io.stemline.catalog.stems.StemLabel.Basis;
import io.stemline.catalog.stems.StemLabel.Side;
import java.io.Serializable;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Gives each file of a track a stem. The user's map decides first, then the standard stem names,
 * and then the vocabulary.
 */
public record StemClassifier(StemMap map) implements Serializable {
  /**
   * Labels all of a track's files together, because the names show which words are the song's
   * title.
   *
   * @param trackId the track's ID, whose last part is taken as the song's title
   * @param names the file names without their extensions
   * @return the label of each name, in the order of the names
   */
  public Map<String, StemLabel> classify(String trackId, Collection<String> names) {
    List<String> given = List.copyOf(names);
    List<FileName> fullNames = given.stream().map(FileName::of).toList();
    List<FileName> shortNames =
        SongTitle.removeFrom(fullNames, trackId.substring(trackId.lastIndexOf('/') + 1));
    List<Integer> titled =
        IntStream.range(0, given.size())
            .filter(i -> !fullNames.get(i).equals(shortNames.get(i)))
            .boxed()
            .toList();
    Set<String> present =
        shortNames.stream()
            .map(name -> Meaning.of(name, Set.of()))
            .filter(Meaning::isCertain)
            .map(meaning -> meaning.stems().get(0))
            .collect(Collectors.toSet());
    Map<String, StemLabel> labels = new LinkedHashMap<>();
    for (int i = 0; i < given.size(); i++) {
      FileName shortName = shortNames.get(i);
      Meaning meaning = Meaning.of(shortName, present);
      if (titled.contains(i)) {
        meaning = meaning.afterTitle(shortName, 2 * titled.size() < given.size());
      }
      labels.put(given.get(i), label(trackId, given.get(i), shortName, meaning));
    }
    return labels;
  }

  private StemLabel label(String trackId, String name, FileName shortName, Meaning meaning) {
    FileName parts = shortName.withCompoundsSplit();
    Side side = parts.side();
    String source = side == null ? name : parts.withoutSide().text();
    Optional<String> mapped = map.stemOf(trackId, name, shortName.text());
    if (mapped.isPresent()) {
      return new StemLabel(mapped.get(), Basis.USER, side, source, List.of());
    }
    if (StemNames.isKnown(name)) {
      return new StemLabel(StemNames.canonicalName(name), Basis.STANDARD, null, name, List.of());
    }
    if (meaning.isCertain()) {
      return new StemLabel(meaning.stems().get(0), Basis.RECOGNIZED, side, source, List.of());
    }
    List<String> candidates = meaning.stems();
    Basis basis = candidates.isEmpty() ? Basis.UNKNOWN : Basis.AMBIGUOUS;
    return new StemLabel(StemNames.OTHER, basis, side, source, candidates);
  }
}
