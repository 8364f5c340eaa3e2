package io.stemline.catalog;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;

/** Some or all of a manifest's rows. */
record ManifestPart(Manifest manifest, CatalogSettings settings) implements CatalogPart {
  void read(Storage storage, Catalog.Sink sink) throws IOException {
    manifest.read(
        storage,
        new Manifest.Rows() {
          @Override
          public void row(Columns columns, ManifestRow row) {
            CatalogEntry entry = new RowEntries(manifest, columns).of(row);
            StoredFile file = row.file();
            sink.entry(file == null ? entry : entry.withFile(file));
          }

          @Override
          public void unreadable(String clause, long firstLine) {
            sink.entry(RowEntries.unreadableRows(manifest.location(), firstLine, clause));
          }
        });
  }
}
