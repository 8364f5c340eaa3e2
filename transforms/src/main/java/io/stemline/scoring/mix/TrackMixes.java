package io.stemline.scoring.mix;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.StemNames;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;

/**
 * The result of checking a track's references for mixes.
 *
 * @param entry the track without the references that are mixes of other references
 * @param warnings one for each reference that was removed
 */
public record TrackMixes(CatalogEntry entry, List<String> warnings) {
  /** Decodes the entry's references, unless there are too few for one to be a mix. */
  public static TrackMixes find(Storage storage, CatalogEntry entry, DoubleConsumer onSeconds)
      throws IOException {
    Map<String, Recording> sources = new TreeMap<>(entry.references());
    sources.keySet().removeIf(StemNames::isMixture);
    Map<String, Recording> kept = new TreeMap<>(entry.references());
    List<String> warnings = new ArrayList<>();
    for (MixDetector.Mix mix :
        MixDetector.find(storage, List.copyOf(sources.values()), entry.excerpt(), onSeconds)) {
      if (!isNamedAsSubmix(mix, entry)) {
        kept.values().removeIf(mix.recording()::equals);
        warnings.add(mix.warning());
      }
    }
    return new TrackMixes(warnings.isEmpty() ? entry : entry.withReferences(kept), warnings);
  }

  public boolean isEmpty() {
    return warnings.isEmpty();
  }

  /** A stem such as the accompaniment is expected to overlap others, and is never added to them. */
  private static boolean isNamedAsSubmix(MixDetector.Mix mix, CatalogEntry entry) {
    Optional<String> excluded = StemNames.allExcept(stemOf(mix.recording(), entry));
    return excluded.isPresent()
        && mix.parts().stream().noneMatch(part -> stemOf(part, entry).equals(excluded.get()));
  }

  private static String stemOf(Recording recording, CatalogEntry entry) {
    return entry.references().entrySet().stream()
        .filter(source -> source.getValue().equals(recording))
        .map(source -> StemNames.canonicalName(entry.mapping().stemOf(source.getKey())))
        .sorted()
        .findFirst()
        .orElseThrow();
  }
}
