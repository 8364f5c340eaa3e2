package io.stemline.core.archive;

import io.stemline.core.error.Failure;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.ContainerFormat;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Packing;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** ZIP and tar files, as containers whose members a storage can find and open. */
public final class ArchiveFormat implements ContainerFormat {
  private static final int MAX_CACHED_ARCHIVES = 1000;

  // Manifests name members one at a time, and each lookup would otherwise read the archive again.
  private final Map<StoredFile, ArchiveIndex> recent = new LinkedHashMap<>(16, 0.75f, true);
  private long cachedMembers;

  @Override
  public boolean accepts(String fileName) {
    String name = fileName.toLowerCase(Locale.ROOT);
    return name.endsWith(".zip") || name.endsWith(".tar");
  }

  @Override
  public Optional<StoredFile> find(StoredFile container, Location member, Storage storage)
      throws IOException {
    ArchiveIndex index = indexOf(container, storage);
    Optional<ArchiveMember> found = member.below(container.location()).flatMap(index::member);
    Optional<Failure> failure =
        found.isPresent() ? found.map(ArchiveMember::failure) : index.failure();
    if (failure.isPresent()) {
      throw new TrackException(failure.get().code(), failure.get().cause());
    }
    return found.map(ArchiveMember::file);
  }

  @Override
  public SeekableByteChannel open(StoredFile member, Packing packing, Storage storage)
      throws IOException {
    return new MemberReader(member, packing, storage).open();
  }

  private synchronized ArchiveIndex indexOf(StoredFile archive, Storage storage)
      throws IOException {
    ArchiveIndex index = recent.get(archive);
    if (index == null) {
      index = ArchiveIndex.read(archive, path -> false, storage);
      cachedMembers += index.members().size();
      Iterator<ArchiveIndex> oldest = recent.values().iterator();
      while (cachedMembers > ArchiveIndex.MAX_MEMBERS || recent.size() >= MAX_CACHED_ARCHIVES) {
        cachedMembers -= oldest.next().members().size();
        oldest.remove();
      }
      recent.put(archive, index);
    }
    return index;
  }
}
