package io.stemline.catalog;

import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.storage.Location;
import io.stemline.job.plan.InputLookup;
import io.stemline.job.plan.WholeFileRanges;
import java.io.IOException;
import java.util.List;

/** A bucket in memory, whose manifests are read and looked up as a job does it. */
final class Listed {
  final MemoryStorage storage = new MemoryStorage();

  static Location at(String key) {
    return new Location("s3a://bucket/" + key);
  }

  Listed put(String key, String text) {
    storage.write(at(key), Saved.utf8(text));
    return this;
  }

  List<CatalogEntry> read(String key) throws IOException {
    return read(key, ManifestSettings.DEFAULT);
  }

  List<CatalogEntry> read(String key, ManifestSettings settings) throws IOException {
    List<CatalogPart> parts =
        Catalog.resolve(
            List.of(at(key).uri()), new CatalogSettings(List.of(), settings), at("out"), storage);
    return Found.read(parts, storage).entries().stream()
        .map(
            entry ->
                InputLookup.isNeeded(entry)
                    ? WholeFileRanges.widen(
                        InputLookup.all(List.of(entry), storage).get(0), storage)
                    : entry)
        .toList();
  }
}
