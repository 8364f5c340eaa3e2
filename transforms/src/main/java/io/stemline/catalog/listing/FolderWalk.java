package io.stemline.catalog.listing;

import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One walk over a {@link FileSelection}. Memory grows with the depth alone. */
final class FolderWalk implements Storage.Visitor {
  private static final List<String> OUTPUT_FOLDERS = List.of("stems", "metrics", "runs", "_work");
  private static final char UNDECODABLE = '\uFFFD';

  private final FileSelection selection;
  private final Storage storage;
  private final ListingVisitor findings;
  // Both hold locations with their links resolved.
  private final List<Location> excluded = new ArrayList<>();
  private final Deque<Location> entered = new ArrayDeque<>();
  private @Nullable Location lastShut;

  FolderWalk(FileSelection selection, Storage storage, ListingVisitor findings) throws IOException {
    this.selection = selection;
    this.storage = storage;
    this.findings = findings;
    Location root = withoutLinks(selection.root());
    Location output = withoutLinks(selection.output());
    excluded.add(output);
    for (String name : OUTPUT_FOLDERS) {
      excluded.add(withoutLinks(output.resolve(name)));
    }
    // What the user named is walked, even inside the output.
    excluded.removeIf(folder -> isWithin(root, folder));
  }

  void run() throws IOException {
    if (selection.start().equals(selection.root())) {
      enter(selection.root(), withoutLinks(selection.root()));
    } else {
      folder(selection.start());
    }
  }

  @Override
  public void file(StoredFile file) {
    if (!isInShutFolder(file.location())) {
      if (takes(file.location())) {
        findings.file(file);
      } else {
        findings.skipped(file.location());
      }
    }
  }

  @Override
  public void folder(Location folder) throws IOException {
    if (!selection.deep() && selection.glob().leavesRoot()) {
      // The folder is a piece of its own.
      return;
    }
    try {
      Location real = isShut(folder) ? null : withoutLinks(folder);
      if (real == null
          || isOutput(real)
          || entered.stream().anyMatch(above -> isWithin(above, real))) {
        findings.skipped(folder);
      } else {
        enter(folder, real);
      }
    } catch (InterruptedIOException | ClosedByInterruptException e) {
      throw e;
    } catch (IOException e) {
      findings.unlisted(folder, unreadable("the folder cannot be listed", e));
    }
  }

  @Override
  public void other(Location location) {
    if (isInShutFolder(location)) {
      return;
    }
    // A name without an extension may be a folder full of media.
    boolean mayMatter =
        takes(location) || (FileNames.extension(location.name()).isEmpty() && !isShut(location));
    Failure failure = mayMatter ? diagnose(location) : null;
    if (failure == null) {
      findings.skipped(location);
    } else {
      findings.unreadable(location, failure);
    }
  }

  /** A flat listing shows what a walk would not have entered. Such a folder is counted once. */
  private boolean isInShutFolder(Location file) {
    if (file.isLocal()) {
      return false;
    }
    String path = below(file);
    for (int end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1)) {
      Location folder = selection.root().resolve(path.substring(0, end));
      if (isShut(folder) || isOutput(folder)) {
        if (!folder.equals(lastShut)) {
          findings.skipped(folder);
        }
        lastShut = folder;
        return true;
      }
    }
    return false;
  }

  private boolean takes(Location file) {
    return !isHidden(file) && selection.glob().takes(below(file));
  }

  private boolean isShut(Location folder) {
    return isHidden(folder) || !selection.glob().enters(below(folder));
  }

  private boolean isOutput(Location real) {
    return excluded.stream().anyMatch(output -> isWithin(real, output));
  }

  private String below(Location location) {
    return location.below(selection.root()).orElse("");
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
    return takes(location)
        ? new Failure(ErrorCode.INPUT_NOT_FOUND, "it is a broken link, or not a regular file")
        : null;
  }

  private void enter(Location folder, Location real) throws IOException {
    entered.push(real);
    try {
      if (folder.isLocal() || !selection.deep()) {
        storage.list(folder, this);
      } else {
        storage.listBelow(folder, this);
      }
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
}
