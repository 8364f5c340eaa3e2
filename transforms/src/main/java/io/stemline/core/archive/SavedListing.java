package io.stemline.core.archive;

import io.stemline.core.error.Failure;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.InputCache;
import io.stemline.core.storage.Packing;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An {@link ArchiveIndex} in the {@link InputCache}. The component names are the stored JSON keys.
 *
 * @param archive a hash of the archive's location, size and version
 */
record SavedListing(
    int formatVersion, String archive, List<Member> members, @Nullable Failure failure)
    implements InputCache.Entry {
  /** Raise this also when a fix changes which members a listing finds. */
  private static final int FORMAT_VERSION = 1;

  /** A {@link Packing} without its container, and the member's size and version. */
  record Data(long bytes, String version, String method, long offset, long length) {}

  /**
   * An {@link ArchiveMember}.
   *
   * @param wanted whether the listing was asked to keep the member's content
   */
  record Member(
      String path,
      @Nullable Data data,
      @Nullable Failure failure,
      boolean wanted,
      @Nullable ByteBuffer content,
      boolean repeated,
      boolean unsafeName) {

    static Member of(ArchiveMember member, boolean wanted) {
      StoredFile file = member.file();
      ByteBuffer content = member.content();
      return new Member(
          member.path(),
          file == null ? null : dataOf(file),
          member.failure(),
          wanted,
          content == null ? null : content.slice(0, content.limit()),
          member.repeated(),
          member.hasUnsafeName());
    }

    private static Data dataOf(StoredFile file) {
      Packing packing = Objects.requireNonNull(file.packing());
      return new Data(
          file.bytes(), file.version(), packing.method(), packing.offset(), packing.length());
    }

    ArchiveMember in(StoredFile archive, boolean withContent) {
      StoredFile file =
          data == null
              ? null
              : new StoredFile(
                  archive.location().resolve(path),
                  data.bytes(),
                  data.version(),
                  new Packing(archive, data.method(), data.offset(), data.length()));
      return new ArchiveMember(
          path, file, failure, withContent ? content : null, repeated, unsafeName);
    }
  }

  SavedListing {
    Objects.requireNonNull(archive);
    members = List.copyOf(members);
  }

  /** The listing of this version of the archive, if it has all of the wanted content. */
  static Optional<SavedListing> find(
      StoredFile archive, Predicate<String> wanted, Storage storage) {
    return storage
        .inputCache()
        .read(storage, nameOf(archive), SavedListing.class, FORMAT_VERSION)
        .filter(saved -> saved.archive.equals(hashOf(archive)))
        .filter(
            saved ->
                saved.members.stream()
                    .allMatch(member -> member.wanted() || !wanted.test(member.path())));
  }

  /** Replaces the listing of any other version of the archive. */
  static void save(
      StoredFile archive, ArchiveIndex index, Predicate<String> wanted, Storage storage) {
    List<Member> members =
        index.members().stream()
            .map(member -> Member.of(member, wanted.test(member.path())))
            .toList();
    SavedListing listing =
        new SavedListing(FORMAT_VERSION, hashOf(archive), members, index.failure().orElse(null));
    storage.inputCache().write(storage, nameOf(archive), listing);
  }

  private static String nameOf(StoredFile archive) {
    return "listings/" + Sha256.of(archive.location().uri());
  }

  private static String hashOf(StoredFile archive) {
    return Sha256.of(Json.MAPPER.valueToTree(archive).toString());
  }
}
