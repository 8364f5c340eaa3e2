package io.stemline.catalog;

import io.stemline.dsp.Excerpt;
import io.stemline.error.ErrorCode;
import io.stemline.error.Failure;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the media below a folder, depth first. Memory grows with the depth alone. */
final class FolderWalk implements Storage.Visitor {
  private static final List<String> OUTPUT_FOLDERS = List.of("stems", "metrics", "runs", "_work");
  private static final char UNDECODABLE = '\uFFFD';

  private final Location root;
  private final Storage storage;
  private final Catalog.Sink sink;
  // Both hold locations with their links resolved.
  private final List<Location> excluded;
  private final Deque<Location> entered = new ArrayDeque<>();

  private FolderWalk(Location root, List<Location> excluded, Storage storage, Catalog.Sink sink) {
    this.root = root;
    this.excluded = excluded;
    this.storage = storage;
    this.sink = sink;
  }

  static void walk(FolderPart part, Storage storage, Catalog.Sink sink) throws IOException {
    Location root = withoutLinks(part.root());
    Location output = withoutLinks(part.output());
    List<Location> excluded = new ArrayList<>(List.of(output));
    for (String name : OUTPUT_FOLDERS) {
      excluded.add(withoutLinks(output.resolve(name)));
    }
    // What the user named is walked, even inside the output.
    excluded.removeIf(folder -> isWithin(root, folder));
    new FolderWalk(part.root(), excluded, storage, sink).enter(part.root(), root);
  }

  /** Walks as far as the first entry. */
  static boolean hasEntry(FolderPart part, Storage storage) throws IOException {
    Catalog.Sink stopAtEntry =
        new Catalog.Sink() {
          @Override
          public void entry(CatalogEntry entry) {
            throw new EntryFound();
          }

          @Override
          public void passedOver(Location location) {}
        };
    try {
      walk(part, storage, stopAtEntry);
      return false;
    } catch (EntryFound e) {
      return true;
    }
  }

  /** The entry for a whole file that no manifest describes. */
  static CatalogEntry entry(Location input, Location root) {
    return entry(TrackIds.derived(input, root, Excerpt.WHOLE), input);
  }

  private static CatalogEntry entry(String id, Location input) {
    return new CatalogEntry(
        id,
        false,
        input.uri(),
        Excerpt.WHOLE,
        null,
        null,
        Map.of(),
        Map.of(),
        List.of(),
        null,
        null);
  }

  @Override
  public void file(StoredFile file) {
    Location location = file.location();
    if (!isHidden(location) && FileNames.isMedia(location.name())) {
      sink.entry(entry(location, root).withFile(file));
    } else {
      sink.passedOver(location);
    }
  }

  @Override
  public void folder(Location folder) throws IOException {
    if (isHidden(folder)) {
      sink.passedOver(folder);
      return;
    }
    try {
      Location real = withoutLinks(folder);
      boolean leadsBack = entered.stream().anyMatch(above -> isWithin(above, real));
      if (leadsBack || excluded.stream().anyMatch(output -> isWithin(real, output))) {
        sink.passedOver(folder);
      } else {
        enter(folder, real);
      }
    } catch (InterruptedIOException | ClosedByInterruptException e) {
      throw e;
    } catch (IOException e) {
      String id = TrackIds.safe(folder.below(root).orElse(folder.name()));
      sink.entry(entry(id, folder).withFailure(unreadable("the folder cannot be listed", e)));
    }
  }

  @Override
  public void other(Location location) {
    String name = location.name();
    // A name without an extension may be a folder full of media.
    boolean mayMatter = FileNames.isMedia(name) || FileNames.extension(name).isEmpty();
    Failure failure = mayMatter && !isHidden(location) ? diagnose(location) : null;
    if (failure == null) {
      sink.passedOver(location);
    } else {
      sink.entry(entry(location, root).withFailure(failure));
    }
  }

  private @Nullable Failure diagnose(Location location) {
    if (location.name().indexOf(UNDECODABLE) >= 0) {
      return new Failure(
          ErrorCode.INPUT_NOT_FOUND, "its name is not valid UTF-8, so it must be renamed");
    }
    try {
      storage.stat(location);
    } catch (IOException e) {
      return unreadable("it cannot be read", e);
    }
    return FileNames.isMedia(location.name())
        ? new Failure(ErrorCode.INPUT_NOT_FOUND, "it is a broken link, or not a regular file")
        : null;
  }

  private void enter(Location folder, Location real) throws IOException {
    entered.push(real);
    try {
      storage.list(folder, this);
    } finally {
      entered.pop();
    }
  }

  private static Failure unreadable(String what, IOException cause) {
    return cause instanceof AccessDeniedException
        ? new Failure(ErrorCode.ACCESS_DENIED, what + ": access is denied")
        : new Failure(ErrorCode.STORAGE_UNAVAILABLE, what + ": " + cause.getMessage());
  }

  /** Hidden names, among them AppleDouble files, and the folder in which ZIP files keep those. */
  private static boolean isHidden(Location location) {
    return location.name().startsWith(".") || location.name().equals("__MACOSX");
  }

  private static boolean isWithin(Location location, Location folder) {
    return location.equals(folder) || location.below(folder).isPresent();
  }

  /** Only local folders have links. The output may not exist yet. */
  private static Location withoutLinks(Location location) throws IOException {
    if (!location.isLocal()) {
      return location;
    }
    return Files.exists(location.toPath())
        ? Location.of(location.toPath().toRealPath())
        : withoutLinks(location.parent()).resolve(location.name());
  }

  /** Ends a walk early, since a listing has no other way to stop. */
  private static final class EntryFound extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }
}
