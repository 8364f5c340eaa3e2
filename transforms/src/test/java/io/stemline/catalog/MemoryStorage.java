package io.stemline.catalog;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;

/** An object store in memory, which records its listings and can drop its connections. */
final class MemoryStorage implements Storage {
  final Map<Location, byte[]> objects = new TreeMap<>();
  final List<String> listings = new ArrayList<>();
  long failingFromByte = Long.MAX_VALUE;

  @Override
  public Optional<StoredFile> stat(Location location) {
    return Optional.ofNullable(objects.get(location))
        .map(bytes -> new StoredFile(location, bytes.length, "1"));
  }

  @Override
  public boolean isFolder(Location location) {
    return objects.keySet().stream().anyMatch(key -> key.below(location).isPresent());
  }

  @Override
  public SeekableByteChannel open(Location file) throws IOException {
    byte[] bytes = objects.get(file);
    if (bytes == null) {
      throw new NoSuchFileException(file.uri());
    }
    return new SeekableInMemoryByteChannel(bytes) {
      @Override
      public int read(ByteBuffer target) throws IOException {
        if (position() + target.remaining() > failingFromByte) {
          throw new IOException("connection reset");
        }
        return super.read(target);
      }
    };
  }

  @Override
  public void list(Location folder, Visitor visitor) throws IOException {
    listings.add("one level of " + folder);
    Set<String> seen = new HashSet<>();
    for (Location key : objects.keySet()) {
      String[] names = key.below(folder).orElse("").split("/", -1);
      if (names.length == 1 && !names[0].isEmpty()) {
        visitor.file(stat(key).orElseThrow());
      } else if (names.length > 1 && seen.add(names[0])) {
        visitor.folder(folder.resolve(names[0]));
      }
    }
  }

  @Override
  public void listBelow(Location folder, Visitor visitor) throws IOException {
    listings.add("all of " + folder);
    for (Location key : objects.keySet()) {
      if (key.below(folder).isPresent()) {
        visitor.file(stat(key).orElseThrow());
      }
    }
  }

  @Override
  public StoredFile put(Path source, Location target) throws IOException {
    return write(target, Files.readAllBytes(source));
  }

  @Override
  public StoredFile write(Location target, byte[] bytes) {
    objects.put(target, bytes);
    return stat(target).orElseThrow();
  }

  @Override
  public void delete(Location file) {
    objects.remove(file);
  }
}
