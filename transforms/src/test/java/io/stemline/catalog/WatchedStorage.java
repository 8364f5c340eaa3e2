package io.stemline.catalog;

import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Local storage that records its requests, and denies the listing of folders named "locked". */
final class WatchedStorage implements Storage {
  final List<Location> requests = new ArrayList<>();
  private final Storage local = new LocalStorage();

  @Override
  public Optional<StoredFile> stat(Location location) throws IOException {
    requests.add(location);
    return local.stat(location);
  }

  @Override
  public boolean isFolder(Location location) throws IOException {
    requests.add(location);
    return local.isFolder(location);
  }

  @Override
  public SeekableByteChannel open(Location file) throws IOException {
    requests.add(file);
    return local.open(file);
  }

  @Override
  public void list(Location folder, Visitor visitor) throws IOException {
    requests.add(folder);
    if (folder.name().equals("locked")) {
      throw new AccessDeniedException(folder.uri());
    }
    local.list(folder, visitor);
  }

  @Override
  public StoredFile put(Path source, Location target) {
    throw new AssertionError("reading a catalog writes nothing");
  }

  @Override
  public StoredFile write(Location target, byte[] bytes) {
    throw new AssertionError("reading a catalog writes nothing");
  }

  @Override
  public void delete(Location file) {
    throw new AssertionError("reading a catalog deletes nothing");
  }
}
