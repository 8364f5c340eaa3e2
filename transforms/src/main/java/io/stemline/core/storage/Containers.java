package io.stemline.core.storage;

import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;

/** Finds and opens the members of containers, with the registered {@link ContainerFormat}s. */
final class Containers {
  private static final List<ContainerFormat> FORMATS =
      ServiceLoader.load(ContainerFormat.class, ContainerFormat.class.getClassLoader()).stream()
          .map(ServiceLoader.Provider::get)
          .toList();

  private Containers() {}

  static SeekableByteChannel open(StoredFile member, Packing packing, Storage storage)
      throws IOException {
    return formatOf(packing.container().location())
        .orElseThrow(() -> new NoSuchFileException(member.location().uri()))
        .open(member, packing, storage);
  }

  /** The enclosing folders that are named like containers, from the outermost. */
  static List<Location> candidatesFor(Location member) {
    List<Location> candidates = new ArrayList<>();
    for (Location above = member.parent(); !above.name().isEmpty(); above = above.parent()) {
      if (formatOf(above).isPresent()) {
        candidates.add(0, above);
      }
    }
    return candidates;
  }

  static Optional<StoredFile> find(StoredFile container, Location member, Storage storage)
      throws IOException {
    return formatOf(container.location()).orElseThrow().find(container, member, storage);
  }

  private static Optional<ContainerFormat> formatOf(Location container) {
    String name = container.name();
    return FORMATS.stream().filter(format -> format.accepts(name)).findFirst();
  }
}
