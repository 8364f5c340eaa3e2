package io.stemline.catalog;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.formats.ManifestFormats;
import io.stemline.catalog.listing.ListingVisitor;
import io.stemline.catalog.listing.SkipReason;
import io.stemline.core.error.Failure;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.StoredFile;

/** Creates catalog entries for the files that a listing finds below {@code root}. */
record FileEntries(Location root, Catalog.Sink sink) implements ListingVisitor {
  /** The entry for a whole file that no manifest describes. */
  static CatalogEntry of(Location input, Location root) {
    return CatalogEntry.of(TrackIds.derived(input, root, Excerpt.WHOLE), input, null, null);
  }

  @Override
  public void file(StoredFile file) {
    // A manifest or an archive that a glob matches is read as a separate part.
    if (!holdsTracks(file.location().name())) {
      sink.entry(of(file.location(), root).withFile(file));
    }
  }

  @Override
  public void unreadable(Location file, Failure failure) {
    sink.entry(of(file, root).withFailure(failure));
  }

  @Override
  public void unlisted(Location folder, Failure failure) {
    String id = TrackIds.sanitize(folder.below(root).orElse(folder.name()));
    sink.entry(CatalogEntry.of(id, folder, null, null).withFailure(failure));
  }

  @Override
  public void skipped(Location location, SkipReason reason) {
    boolean readable = reason == SkipReason.NOT_MEDIA && holdsTracks(location.name());
    sink.skipped(location, readable ? SkipReason.ARCHIVE_OR_MANIFEST : reason);
  }

  /** Whether the name is that of a manifest or an archive. */
  static boolean holdsTracks(String name) {
    return ManifestFormats.isManifest(name) || ArchivePart.accepts(name);
  }
}
