package io.stemline.catalog;

import io.stemline.catalog.formats.ManifestFormats;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;

/** Manifests as other programs write them. */
final class Saved {
  private Saved() {}

  static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  /** Has DuckDB write a query's result. */
  static Path parquet(Path file, String query, String options) throws SQLException {
    try (Connection duck = DriverManager.getConnection("jdbc:duckdb:");
        Statement sql = duck.createStatement()) {
      sql.execute("SET autoinstall_known_extensions = false");
      sql.execute(
          "COPY (%s) TO '%s' (FORMAT parquet%s)"
              .formatted(query, file.toString().replace("'", "''"), options));
    }
    return file;
  }

  static List<CatalogPart> parts(Path manifest, long partBytes) throws IOException {
    Storage storage = new LocalStorage();
    List<CatalogPart> parts = new ArrayList<>();
    ManifestFormats.inspect(
            storage.stat(Location.of(manifest)).orElseThrow(), ManifestSettings.DEFAULT, storage)
        .split(
            partBytes, storage, part -> parts.add(new ManifestPart(part, CatalogSettings.DEFAULT)));
    return parts;
  }
}
