package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ParquetManifestTest {
  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(strings = {"uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4_raw"})
  void everyCodecIsRead(String codec) throws Exception {
    Path file =
        write("SELECT i || '.mp3' AS Path FROM range(3) t(i)", ", COMPRESSION '" + codec + "'");
    assertThat(Found.in(file).ids()).containsExactly("0", "1", "2");
  }

  @Test
  void typedValuesBecomeCellsAndLabels() throws Exception {
    Path file =
        write(
            """
            SELECT {'bytes': NULL::BLOB, 'path': 'a.mp3'} AS audio, 7 AS id, 0.1::FLOAT AS offset_s,
              1.250::DECIMAL(30, 3) AS duration_s, 'nan'::DOUBLE AS nan, NULL::TEXT AS nothing,
              DATE '2024-02-29' AS d, TIMESTAMP '1969-12-31 23:59:59.5' AS ts, TIME '01:02:03' AS t,
              4000000000::UINTEGER AS u, -1.50::DECIMAL(5, 2) AS price, '\\xFF\\xFE'::BLOB AS art,
              [{'k': 1}, NULL] AS list, MAP {'x': [true]} AS map
            """,
            "");
    assertThat(Found.in(file).entries())
        .extracting("id", "inputUri", "excerpt", "failure", "labels")
        .containsExactly(
            tuple(
                "7",
                Location.of(temp) + "/a.mp3",
                new Excerpt(0.1, 1.25),
                null,
                Map.of(
                    "d",
                    "2024-02-29",
                    "ts",
                    "1969-12-31T23:59:59.5",
                    "t",
                    "01:02:03",
                    "u",
                    "4000000000",
                    "price",
                    "-1.50",
                    "art",
                    "{\"bytes\":2}",
                    "list",
                    "[{\"k\":1},null]",
                    "map",
                    "{\"x\":[true]}")));
  }

  @Test
  void aBadRowFailsAloneUnderItsNumber() throws Exception {
    List<CatalogEntry> entries =
        Found.in(write("SELECT unnest(['a.mp3', NULL, 'c.mp3']) AS uri", "")).entries();
    assertThat(entries).extracting(e -> e.failure() == null).containsExactly(true, false, true);
    assertThat(entries.get(1).failure()).asString().contains("row 2", "needs a path");
  }

  @Test
  void aFileWithoutAUsableColumnIsRefusedWithItsColumns() throws Exception {
    Path file = write("SELECT 'a.mp3' AS song, 1 AS n", "");
    assertThatThrownBy(() -> Found.in(file))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("\"song\", \"n\"");
  }

  @Test
  void rowGroupsAreReadApartAndADamagedOneCostsOnlyItsRows() throws Exception {
    Path file =
        write(
            "SELECT i || '.mp3' AS uri FROM range(1, 6145) t(i)",
            ", ROW_GROUP_SIZE 2048, COMPRESSION gzip");
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, bytes.length / 2, bytes.length / 2 + 20, (byte) 0);
    List<CatalogPart> parts = Saved.parts(Files.write(file, bytes), 1);
    assertThat(parts).hasSize(3);
    List<CatalogEntry> entries = Found.read(parts, new LocalStorage()).entries();
    assertThat(entries.remove(2048).failure()).asString().contains("from 2049 to 4096", "lost");
    assertThat(entries)
        .hasSize(4096)
        .allMatch(e -> e.id().equals(String.valueOf(e.manifestLine())));
  }

  private Path write(String query, String options) throws SQLException {
    return Saved.parquet(temp.resolve("m.parquet"), query, options);
  }
}
