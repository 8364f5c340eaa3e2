package io.stemline.core.archive;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Packing;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The members of one version of an archive. Its size is bounded, whatever the archive claims. */
public final class ArchiveIndex {
  static final int MAX_MEMBERS = 200_000;
  private static final int MAX_NAME_CHARS = 32 << 20;

  private final StoredFile archive;
  private final Map<String, ArchiveMember> members = new LinkedHashMap<>();
  private long nameChars;
  private @Nullable Failure failure;

  private ArchiveIndex(StoredFile archive) {
    this.archive = archive;
  }

  /**
   * Reads a ZIP file's directory, or all of a tar file unless its listing is in the storage's
   * cache. Damage is reported by {@link #failure}.
   *
   * @param wanted the paths of small members whose content should be kept, if it is read anyway
   * @throws IOException only if the storage fails
   */
  public static ArchiveIndex read(StoredFile archive, Predicate<String> wanted, Storage storage)
      throws IOException {
    ArchiveIndex index = new ArchiveIndex(archive);
    boolean cached = !index.isNamedZip() && archive.packing() == null;
    SavedListing saved = cached ? SavedListing.find(archive, wanted, storage).orElse(null) : null;
    if (saved != null) {
      for (SavedListing.Member member : saved.members()) {
        index.members.put(member.path(), member.in(archive, wanted.test(member.path())));
      }
      index.failure = saved.failure();
      return index;
    }
    try {
      index.list(wanted, storage);
    } catch (TrackException e) {
      index.failure = e.failure();
      if (e.failure().code() == ErrorCode.LIMIT_EXCEEDED) {
        index.members.clear();
      }
    }
    if (cached) {
      SavedListing.save(archive, index, wanted, storage);
    }
    return index;
  }

  /** The members in the order in which they are stored, without folders. */
  public Collection<ArchiveMember> members() {
    return Collections.unmodifiableCollection(members.values());
  }

  public Optional<ArchiveMember> member(String path) {
    return Optional.ofNullable(members.get(path));
  }

  /** Why some or all of the members are missing from this index. */
  public Optional<Failure> failure() {
    return Optional.ofNullable(failure);
  }

  static TrackException tooManyMembers() {
    return new TrackException(
        ErrorCode.LIMIT_EXCEEDED,
        "the archive has more than " + MAX_MEMBERS + " members, which is the limit");
  }

  /** The path without empty and "." segments. As in tar, a leading slash is dropped. */
  static String pathOf(String name) {
    return Stream.of(name.split("/", -1))
        .filter(segment -> !segment.isEmpty() && !segment.equals("."))
        .collect(Collectors.joining("/"));
  }

  void add(String name, long bytes, String version, Packing packing, @Nullable ByteBuffer content)
      throws TrackException {
    Location location = archive.location().resolve(pathOf(name));
    put(name, new StoredFile(location, bytes, version, packing), null, content);
  }

  void refuse(String name, ErrorCode code, String cause) throws TrackException {
    put(name, null, new Failure(code, cause), null);
  }

  private void put(
      String name,
      @Nullable StoredFile file,
      @Nullable Failure refusal,
      @Nullable ByteBuffer content)
      throws TrackException {
    nameChars += name.length();
    if (nameChars > MAX_NAME_CHARS) {
      throw new TrackException(
          ErrorCode.LIMIT_EXCEEDED, "the names in the archive exceed the limit of 32 MiB in total");
    }
    String path = pathOf(name);
    if (path.isEmpty()
        || path.indexOf('\0') >= 0
        || List.of(path.split("[/\\\\]", -1)).contains("..")) {
      String escaped =
          path.isEmpty()
              ? "%2F"
              : path.replace("..", "%2E%2E").replace("/", "%2F").replace("\0", "%00");
      Failure unsafe =
          new Failure(
              ErrorCode.NOT_AUDIO,
              "the member's name \"%s\" does not lead to a file inside the archive, so it was refused; to read the member, rename it in the archive"
                  .formatted(
                      name.substring(0, Math.min(name.length(), 200)).replaceAll("\\p{Cc}", "?")));
      members.put(escaped, new ArchiveMember(escaped, null, unsafe, null, false, true));
    } else {
      members.put(
          path, new ArchiveMember(path, file, refusal, content, members.containsKey(path), false));
    }
  }

  private boolean isNamedZip() {
    return archive.location().name().toLowerCase(Locale.ROOT).endsWith(".zip");
  }

  private void list(Predicate<String> wanted, Storage storage) throws IOException {
    if (archive.packing() != null) {
      throw new TrackException(
          ErrorCode.NOT_AUDIO,
          "it is an archive inside an archive, so the outer one must be unpacked first");
    }
    if (archive.bytes() == 0) {
      throw new TrackException(ErrorCode.CORRUPT_AUDIO, "the archive is an empty file");
    }
    byte[] head;
    try (InputStream in =
        Channels.newInputStream(
            storage.openRange(
                archive.location(), 0, Math.min(archive.bytes(), ArchiveSignature.HEAD_BYTES)))) {
      head = in.readAllBytes();
    }
    ArchiveSignature signature = ArchiveSignature.of(head);
    if (signature == ArchiveSignature.COMPRESSED || signature == ArchiveSignature.UNSUPPORTED) {
      ArchiveSignature.refuse(head);
    }
    if (signature == ArchiveSignature.ZIP || (signature == ArchiveSignature.NONE && isNamedZip())) {
      ZipListing.read(archive, this, storage);
    } else {
      TarListing.read(archive, this, wanted, storage);
    }
  }
}
