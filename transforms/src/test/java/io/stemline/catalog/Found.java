package io.stemline.catalog;

import io.stemline.catalog.listing.SkipReason;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** All that a catalog's three steps give for one input. */
record Found(List<CatalogEntry> entries, List<Location> skipped) implements Catalog.Sink {
  static Found in(Path input) throws IOException {
    return in(Location.of(input), Location.of(input.resolveSibling("out")), new LocalStorage());
  }

  static Found in(Location input, Location output, Storage storage) throws IOException {
    List<CatalogPart> parts = new ArrayList<>();
    for (CatalogPart part :
        Catalog.resolve(List.of(input.uri()), CatalogSettings.DEFAULT, output, storage)) {
      Catalog.split(part, storage, parts::add);
    }
    return read(parts, storage);
  }

  static Found read(List<CatalogPart> parts, Storage storage) throws IOException {
    Found found = new Found(new ArrayList<>(), new ArrayList<>());
    for (CatalogPart part : parts) {
      Catalog.read(part, storage, found);
    }
    return found;
  }

  List<String> ids() {
    return entries.stream().map(CatalogEntry::id).toList();
  }

  @Override
  public void entry(CatalogEntry entry) {
    entries.add(entry);
  }

  @Override
  public void skipped(Location location, SkipReason reason) {
    skipped.add(location);
  }
}
