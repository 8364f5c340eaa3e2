package io.stemline.catalog;

import io.stemline.storage.StoredFile;

/**
 * The rows of a CSV or TSV manifest that start in a range of its bytes.
 *
 * @param maxCells the columns, and the empty cells with which the writer ends every row
 * @param startByte a record's first byte
 * @param endByte exclusive
 * @param firstLine the number of the line at {@code startByte}, from 1
 */
record CsvPart(
    StoredFile manifest,
    CsvDialect dialect,
    Columns columns,
    int maxCells,
    long startByte,
    long endByte,
    long firstLine)
    implements CatalogPart {

  CsvPart range(long newStartByte, long newEndByte, long newFirstLine) {
    return new CsvPart(
        manifest, dialect, columns, maxCells, newStartByte, newEndByte, newFirstLine);
  }
}
