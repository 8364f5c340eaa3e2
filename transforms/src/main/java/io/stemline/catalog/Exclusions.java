package io.stemline.catalog;

import io.stemline.catalog.listing.SkipReason;
import io.stemline.catalog.listing.SkipRules;
import io.stemline.core.storage.Location;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;

/** Tells whether {@code --exclude} hides an input that an earlier run processed. */
public final class Exclusions implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The rules for each folder or archive of the catalog. Empty if nothing is excluded. */
  private final HashMap<Location, SkipRules> byRoot = new HashMap<>();

  public Exclusions(List<CatalogPart> parts) {
    for (CatalogPart part : parts) {
      if (part instanceof FolderPart folder) {
        byRoot.put(folder.selection().root(), folder.selection().rules());
      } else if (part instanceof ArchivePart archive) {
        byRoot.put(archive.archive().location(), archive.rules());
      }
    }
    byRoot.values().removeIf(rules -> rules.excludes().isEmpty());
  }

  /** Whether a pattern matches the input, which need not exist. */
  public boolean covers(Location input, String trackId) {
    List<Location> roots =
        byRoot.keySet().stream().filter(root -> input.below(root).isPresent()).toList();
    if (!roots.isEmpty()) {
      return roots.stream()
          .anyMatch(
              root ->
                  excludes(
                      Objects.requireNonNull(byRoot.get(root)), input.below(root).orElseThrow()));
    }
    // The catalog may have moved. The id shows how much of the old path was below the root: as many
    // names for a file, one more for a multitrack's mixture, and fewer for a member of an archive.
    List<String> names = List.of(input.path().substring(1).split("/", -1));
    int depth =
        trackId.split("/", -1).length + (input.parent().path().endsWith("/" + trackId) ? 1 : 0);
    return IntStream.range(Math.max(0, names.size() - depth), names.size())
        .mapToObj(start -> String.join("/", names.subList(start, names.size())))
        .anyMatch(path -> byRoot.values().stream().anyMatch(rules -> excludes(rules, path)));
  }

  private static boolean excludes(SkipRules rules, String path) {
    return rules.reasonFor(path).equals(Optional.of(SkipReason.EXCLUDED));
  }
}
