package io.stemline.catalog;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.formats.ManifestFormats;
import io.stemline.catalog.listing.SkipReason;
import io.stemline.catalog.listing.SkipRules;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.archive.ArchiveIndex;
import io.stemline.core.archive.ArchiveMember;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.error.TrackException;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A ZIP or tar file, which is read as a folder of tracks.
 *
 * @param root the folder that the tracks' ids are relative to
 */
record ArchivePart(StoredFile archive, Location root, SkipRules rules) implements CatalogPart {
  /** Every last extension that {@link #accepts} may accept. */
  static final Set<String> EXTENSIONS =
      Set.of("zip", "tar", "tgz", "tbz", "tbz2", "txz", "tzst", "gz", "bz2", "xz", "zst");

  /** Whether the name is an archive's. A name such as list.csv.zip is a compressed manifest's. */
  static boolean accepts(String name) {
    return FileNames.isArchive(name) && !ManifestFormats.isManifest(name);
  }

  /** Throws {@link UsageException} for a compressed tar file. */
  static ArchivePart of(StoredFile archive, Location root, CatalogSettings settings) {
    if (!Set.of("zip", "tar").contains(FileNames.extension(archive.location().name()))) {
      throw new UsageException(
          ("The input %s is a compressed tar archive. Its members cannot be read in place, because"
                  + " reaching one means decompressing all that precede it. Decompress it to a .tar"
                  + " file, for example with gunzip, and use that file as the input.")
              .formatted(archive.location()));
    }
    return new ArchivePart(archive, root, SkipRules.of(settings.excludes(), archive.location()));
  }

  /** An archive that cannot be read to its end gets a failed entry of its own. */
  void read(Storage storage, Catalog.Sink sink) throws IOException {
    ArchiveIndex index;
    try {
      index = Retries.STANDARD.call(() -> ArchiveIndex.read(archive, Sidecars::isSidecar, storage));
    } catch (InterruptedIOException | ClosedByInterruptException e) {
      throw e;
    } catch (IOException e) {
      sink.entry(failed(TrackException.fromReadError(e).failure()));
      return;
    }
    Sidecars sidecars = new Sidecars(index, storage);
    List<ArchiveMember> others = new ArrayList<>();
    boolean hasTracks = false;
    for (ArchiveMember member : index.members()) {
      Optional<SkipReason> reason = rules.reasonFor(member.path());
      if (reason.isPresent()) {
        hasTracks |= reason.get() == SkipReason.EXCLUDED;
        sink.skipped(locate(member), reason.get());
      } else if (FileNames.isMedia(member.path()) || member.hasUnsafeName()) {
        hasTracks = true;
        sink.entry(entryOf(member, sidecars));
      } else {
        others.add(member);
      }
    }
    others.stream()
        .filter(member -> !sidecars.wasUsed(member))
        .forEach(
            member -> sink.skipped(locate(member), SkipRules.reasonForNonMedia(member.path())));
    if (index.failure().isPresent()) {
      sink.entry(failed(index.failure().get()));
    } else if (!hasTracks) {
      sink.entry(
          failed(
              new Failure(
                  ErrorCode.NOT_AUDIO,
                  "the archive contains no audio or video file, and archives inside it are not opened")));
    }
  }

  private CatalogEntry entryOf(ArchiveMember member, Sidecars sidecars) {
    String id =
        TrackIds.sanitize(
            FileNames.withoutExtension(pathOfArchive())
                + "/"
                + FileNames.withoutExtension(member.path()));
    List<String> warnings = new ArrayList<>();
    if (member.repeated()) {
      warnings.add("the archive has several members with this name, and the last one was used");
    }
    Map<String, String> labels = sidecars.labelsOf(member, warnings);
    return new CatalogEntry(
        id,
        false,
        locate(member).uri(),
        Excerpt.WHOLE,
        null,
        null,
        Map.of(),
        false,
        labels,
        warnings,
        member.file(),
        member.failure());
  }

  private CatalogEntry failed(Failure failure) {
    return CatalogEntry.of(TrackIds.sanitize(pathOfArchive()), archive.location(), null, null)
        .withFailure(failure);
  }

  private String pathOfArchive() {
    return archive.location().below(root).orElse(archive.location().name());
  }

  private Location locate(ArchiveMember member) {
    return archive.location().resolve(member.path());
  }
}
