package io.stemline.catalog;

import io.stemline.catalog.formats.ManifestFormats;
import io.stemline.catalog.listing.FileSelection;
import io.stemline.catalog.listing.Glob;
import io.stemline.catalog.listing.ListingVisitor;
import io.stemline.catalog.listing.SkipRules;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.settings.CatalogSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One input as the user typed it: a file, a manifest, an archive, a folder or, if no such path
 * exists, a glob.
 */
record InputArgument(String text, CatalogSettings settings, Location output, Storage storage) {
  /** Throws {@link UsageException} if the input matches nothing or cannot be used. */
  List<CatalogPart> parts() throws IOException {
    Location location = locate();
    Optional<StoredFile> file = storage.stat(location);
    if (file.isPresent()) {
      return List.of(
          FileEntries.holdsTracks(location.name())
              ? container(file.get(), location.parent())
              : new FilePart(file.get()));
    }
    if (storage.isFolder(location)) {
      return List.of(folder(location));
    }
    if (Glob.isPattern(text)) {
      return matches(location);
    }
    throw matchesNothing("there is no file or folder at " + location + ". Check the path.");
  }

  private CatalogPart container(StoredFile file, Location root) throws IOException {
    if (ArchivePart.accepts(file.location().name())) {
      return ArchivePart.of(file, root, settings);
    }
    return new ManifestPart(ManifestFormats.inspect(file, settings.manifests(), storage), settings);
  }

  private CatalogPart folder(Location folder) throws IOException {
    FileSelection selection = selection(folder, Glob.ALL_MEDIA);
    if (!selection.findsAny(storage)) {
      throw matchesNothing(
          ("the folder %s contains no audio or video file (such as *.wav, *.mp3 or *.mp4)."
                      + " System files, recycle bins, snapshots and the output folder are skipped."
                      + " Pass archives, cue sheets, manifests and files with other extensions by name, or"
                      + " with a glob such as *.parquet.")
                  .formatted(folder)
              + excludesNote());
    }
    return new FolderPart(selection);
  }

  private List<CatalogPart> matches(Location pattern) throws IOException {
    FileSelection selection = select(pattern);
    List<CatalogPart> parts =
        selection.glob().mayMatch(ManifestFormats.EXTENSIONS)
                || selection.glob().mayMatch(ArchivePart.EXTENSIONS)
            ? withContainers(selection)
            : selection.findsAny(storage) ? List.of(new FolderPart(selection)) : List.of();
    if (parts.isEmpty()) {
      throw matchesNothing(
          ("no file has that name, and no input below %s matches it as a glob. Globs are case-sensitive,"
                      + " ** matches sub-folders, and files other than audio and video need their"
                      + " extension in the pattern, as in *.csv.")
                  .formatted(selection.root())
              + excludesNote());
    }
    return parts;
  }

  /** Tools such as Spark write some empty files, so it is enough that one manifest has rows. */
  private List<CatalogPart> withContainers(FileSelection selection) throws IOException {
    List<StoredFile> containers = new ArrayList<>();
    AtomicBoolean others = new AtomicBoolean();
    selection.walk(
        storage,
        ListingVisitor.watching(
            file -> {
              if (FileEntries.holdsTracks(file.location().name())) {
                containers.add(file);
              } else {
                others.set(true);
              }
            },
            () -> others.set(true)));
    containers.sort(Comparator.comparing(StoredFile::location));
    List<CatalogPart> parts = new ArrayList<>();
    NoRowsException empty = null;
    for (StoredFile file : containers) {
      try {
        parts.add(container(file, selection.root()));
      } catch (NoRowsException e) {
        empty = e;
      }
    }
    // The walk also reports the files that the glob skips.
    if (others.get() || !parts.isEmpty()) {
      parts.add(new FolderPart(selection));
    }
    if (parts.isEmpty() && empty != null) {
      throw empty;
    }
    return parts;
  }

  /**
   * Splits the pattern into a root folder and a glob. The root includes each leading segment that
   * has no wildcard, or that exists literally, such as "Live [1999]".
   */
  private FileSelection select(Location pattern) throws IOException {
    List<String> names = List.of(pattern.path().substring(1).split("/", -1));
    Location root = new Location(pattern.isLocal() ? "/" : "s3a://" + pattern.bucket());
    int depth = 0;
    while (depth < names.size() - 1
        && (!Glob.isPattern(names.get(depth))
            || storage.isFolder(root.resolve(names.get(depth))))) {
      root = root.resolve(names.get(depth++));
    }
    String rest = String.join("/", names.subList(depth, names.size()));
    try {
      return selection(root, Glob.parse(text.endsWith("/") ? rest + "/**" : rest));
    } catch (IllegalArgumentException e) {
      throw unusable(e);
    }
  }

  private FileSelection selection(Location root, Glob glob) {
    return FileSelection.of(root, glob, SkipRules.of(settings.excludes(), root), output);
  }

  private Location locate() {
    if (text.isEmpty()) {
      throw new UsageException("An input is empty. Name a media file, a folder or a manifest.");
    }
    try {
      return Location.parse(text);
    } catch (IllegalArgumentException e) {
      throw unusable(e);
    }
  }

  private String excludesNote() {
    return settings.excludes().isEmpty()
        ? ""
        : " Also check --exclude, which skips " + SafeText.values(settings.excludes()) + ".";
  }

  private UsageException unusable(IllegalArgumentException cause) {
    return new UsageException(
        "The input " + SafeText.value(text) + " cannot be used: " + cause.getMessage() + ".",
        cause);
  }

  private UsageException matchesNothing(String why) {
    return new UsageException("The input \"" + SafeText.plain(text) + "\" matches nothing: " + why);
  }
}
