package io.stemline.job.output;

import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A snapshot of one track's folder, with the commit protocol that replaces its contents. */
public record TrackFolder(
    Location location,
    List<StoredFile> files,
    @Nullable Marker marker,
    @Nullable PendingCommit pending) {

  /** Lists a folder, and reads its marker or pending commit. */
  public static TrackFolder inspect(Storage storage, Location location) throws IOException {
    return listed(storage, location, storage.files(location));
  }

  /** Like {@link #inspect}, from an existing listing. An empty listing needs no request. */
  public static TrackFolder listed(Storage storage, Location location, List<StoredFile> files)
      throws IOException {
    Marker marker =
        markerIn(files).isPresent() ? Marker.read(storage, location).orElse(null) : null;
    boolean unfinished = marker == null && named(files, PendingCommit.FILE_NAME).isPresent();
    return new TrackFolder(
        location,
        files,
        marker,
        unfinished ? PendingCommit.read(storage, location).orElse(null) : null);
  }

  /** A folder whose marker is known without reading it. */
  public static TrackFolder marked(Location location, List<StoredFile> files, Marker marker) {
    return new TrackFolder(location, files, marker, null);
  }

  /** The marker file in a folder's listing. */
  public static Optional<StoredFile> markerIn(List<StoredFile> files) {
    return named(files, Marker.FILE_NAME);
  }

  /** The input that owns this folder, even if its commit is unfinished. */
  public Optional<InputKey> inputKey() {
    return marker != null
        ? Optional.of(new InputKey(marker.inputUri(), marker.excerpt()))
        : Optional.ofNullable(pending).map(PendingCommit::holder);
  }

  /**
   * Replaces the folder's contents so that a marker never describes the wrong files. It deletes the
   * old marker, deletes stale stems, publishes each new file atomically, and writes the new marker.
   * Only files that Stemline recorded are deleted, so the user's files are kept.
   *
   * @param fresh finished scratch files, by the names that they get
   * @param whenStored makes the marker, once the files are in place
   * @return the folder with the new marker; its listing contains only the marker file
   */
  public TrackFolder commit(
      Storage storage,
      Retries retries,
      OwnershipCheck ownership,
      InputKey holder,
      Map<String, Path> fresh,
      Supplier<Marker> whenStored)
      throws IOException {
    Location markerFile = location.resolve(Marker.FILE_NAME);
    Location pendingFile = location.resolve(PendingCommit.FILE_NAME);
    Set<String> ours = new TreeSet<>(fresh.keySet());
    ours.addAll(marker == null ? Set.of() : marker.files().keySet());
    ours.addAll(pending == null ? Set.of() : pending.files());
    retries.run(ownership::require);
    PendingCommit intent = new PendingCommit(PendingCommit.FORMAT_VERSION, holder, ours);
    write(storage, retries, pendingFile, intent);
    if (markerIn(files).isPresent()) {
      retries.run(() -> storage.delete(markerFile));
    }
    for (StoredFile file : files) {
      String name = file.location().name();
      if (LocalStorage.isPartial(name) || (ours.contains(name) && !fresh.containsKey(name))) {
        retries.run(() -> storage.delete(file.location()));
      }
    }
    try {
      for (Map.Entry<String, Path> file : fresh.entrySet()) {
        retries.call(() -> storage.put(file.getValue(), location.resolve(file.getKey())));
        retries.run(ownership::require);
      }
      Marker done = whenStored.get();
      StoredFile stored = write(storage, retries, markerFile, done);
      retries.run(ownership::require);
      retries.run(() -> storage.delete(pendingFile));
      return marked(location, List.of(stored), done);
    } catch (JobException takenOver) {
      // Our last write may have overwritten a file that the new owner had already committed.
      retries.run(() -> storage.delete(markerFile));
      throw takenOver;
    }
  }

  /** Replaces only the marker. The new marker must describe the same files. */
  public TrackFolder replaceMarker(
      Storage storage, Retries retries, OwnershipCheck ownership, Marker other) throws IOException {
    retries.run(ownership::require);
    StoredFile stored = write(storage, retries, location.resolve(Marker.FILE_NAME), other);
    return marked(location, List.of(stored), other);
  }

  /**
   * Removes a wrong result. The folder stays with its input, so that the track keeps its id. The
   * marker goes last, because it lists the files that remain to be deleted.
   */
  public void withdraw(Storage storage, Retries retries, OwnershipCheck ownership)
      throws IOException {
    Set<String> ours = new TreeSet<>(Objects.requireNonNull(marker).files().keySet());
    retries.run(ownership::require);
    if (!ours.isEmpty()) {
      PendingCommit intent =
          new PendingCommit(PendingCommit.FORMAT_VERSION, inputKey().orElseThrow(), ours);
      write(storage, retries, location.resolve(PendingCommit.FILE_NAME), intent);
    }
    for (StoredFile file : files) {
      if (ours.contains(file.location().name())) {
        retries.run(() -> storage.delete(file.location()));
      }
    }
    retries.run(() -> storage.delete(location.resolve(Marker.FILE_NAME)));
  }

  private static StoredFile write(Storage storage, Retries retries, Location file, Object value)
      throws IOException {
    byte[] json = Json.pretty(value).getBytes(StandardCharsets.UTF_8);
    return retries.call(() -> storage.write(file, json));
  }

  private static Optional<StoredFile> named(List<StoredFile> files, String name) {
    return files.stream().filter(file -> file.location().name().equals(name)).findAny();
  }
}
