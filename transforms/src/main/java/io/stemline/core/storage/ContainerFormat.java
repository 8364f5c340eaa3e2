package io.stemline.core.storage;

import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Optional;

/**
 * A type of file that holds other files, its members. A member's location is the container's
 * location followed by a path, as in {@code songs.zip/album/01.mp3}. Implementations are
 * thread-safe, and are registered for {@link java.util.ServiceLoader}.
 */
public interface ContainerFormat {
  /** Whether a file of this name is a container in this format. */
  boolean accepts(String fileName);

  /** The member at a location below {@code container}, with its {@link Packing}. */
  Optional<StoredFile> find(StoredFile container, Location member, Storage storage)
      throws IOException;

  /** Opens a member. {@code packing} is the member's own. */
  SeekableByteChannel open(StoredFile member, Packing packing, Storage storage) throws IOException;
}
