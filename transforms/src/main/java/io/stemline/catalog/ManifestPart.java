package io.stemline.catalog;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;

/** Some or all of a manifest's rows. */
record ManifestPart(Manifest manifest, CatalogSettings settings) implements CatalogPart {
  void read(Storage storage, Catalog.Sink sink) throws IOException {
    ManifestEntries entries =
        new ManifestEntries(
            manifest,
            settings.manifests(),
            (entry, row) -> sink.entry(withFiles(entry, row.files())));
    manifest.read(
        storage,
        new Manifest.Rows() {
          @Override
          public void row(Columns columns, ManifestRow row) {
            entries.add(columns, row);
          }

          @Override
          public void unreadable(String clause, long firstLine) {
            entries.flush();
            sink.entry(RowEntries.unreadableRows(manifest.location(), firstLine, clause));
          }
        });
    entries.flush();
  }

  /** If the manifest holds only some of the entry's files, all of them are looked up later. */
  private static CatalogEntry withFiles(CatalogEntry entry, Map<Location, StoredFile> files) {
    if (files.isEmpty()
        || entry.failure() != null
        || !entry.references().values().stream()
            .map(Recording::location)
            .allMatch(files::containsKey)) {
      return entry;
    }
    Map<String, Recording> references = new TreeMap<>(entry.references());
    references.replaceAll((stem, named) -> named.withFile(files.get(named.location())));
    CatalogEntry referenced = entry.withReferences(references);
    StoredFile input = entry.summed() ? null : files.get(entry.input());
    return input == null ? referenced : referenced.withFile(input);
  }
}
