package io.stemline.catalog.manifest;

import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.function.Consumer;

/** A manifest in a text format. Each part of the manifest is a range of bytes. */
public interface TextManifest extends Manifest {
  TextRange range();

  TextEncoding encoding();

  /** By default each line is one record. */
  default RecordScanner.Syntax syntax() {
    return RecordScanner.Syntax.lines(encoding());
  }

  /** A manifest with the same format and settings that reads only {@code piece}. */
  Manifest over(TextRange piece);

  /** Whether a part may end after this record. */
  default boolean mayEnd(RecordScanner.Raw record) {
    return true;
  }

  @Override
  default Location location() {
    return range().file().location();
  }

  @Override
  default void split(long partBytes, Storage storage, Consumer<Manifest> parts) throws IOException {
    range().split(partBytes, storage, syntax(), this::mayEnd, piece -> parts.accept(over(piece)));
  }
}
