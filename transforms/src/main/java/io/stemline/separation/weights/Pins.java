package io.stemline.separation.weights;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Pins the hashes of files that were published without one (trust on first use). The hash of the
 * first copy is stored in {@code <home>/pins/<id>/pin.json}. From then on, the file is verified
 * like any other cached file.
 */
public final class Pins {
  private static final int FORMAT_VERSION = 1;
  private static final String PIN = "pin.json";

  /**
   * A file with no known hash.
   *
   * @param bytes 0 if the size is not known either
   */
  public record Unhashed(String name, long bytes, List<DownloadSource> sources) {
    /** An identifier to use in place of the file's hash. */
    public String id() {
      return Sha256.of(Json.line(sources.get(0)));
    }

    public WeightFile withHash(String sha256, long sizeBytes) {
      return new WeightFile(name, sizeBytes, sha256, sources);
    }
  }

  /** Rejects an obviously wrong file, such as an error page, since there is no hash to check. */
  public interface Check {
    void require(Path candidate) throws IOException;
  }

  private record Pin(int formatVersion, String source, String sha256, long bytes) {}

  private final WeightCache cache;
  private final Downloads downloads;

  Pins(WeightCache cache, Downloads downloads) {
    this.cache = cache;
    this.downloads = downloads;
  }

  /** The file with its hash, if it has been pinned. */
  public Optional<WeightFile> find(Unhashed file) {
    Path stored = folderOf(file).path().resolve(PIN);
    if (!Files.exists(stored)) {
      return Optional.empty();
    }
    try {
      Pin pin = Json.MAPPER.readValue(Files.readAllBytes(stored), Pin.class);
      FormatVersion.requireKnown(pin.formatVersion(), FORMAT_VERSION, stored);
      return Optional.of(file.withHash(pin.sha256(), pin.bytes()));
    } catch (IOException | IllegalArgumentException e) {
      throw new JobException(
          "Cannot read %s: %s. Delete it, and pull the model again."
              .formatted(stored, Exceptions.describe(e)),
          e);
    }
  }

  /** Downloads the file into the cache and pins it, unless it is pinned. */
  public WeightFile download(Unhashed file, Check check, DownloadListener listener) {
    Downloads.Request request =
        new Downloads.Request(
            file.sources(),
            file.bytes() == 0 ? Downloads.NO_LIMIT : file.bytes(),
            folderOf(file),
            candidate -> {
              check.require(candidate);
              store(file, candidate);
            });
    return once(
        file,
        () -> {
          DownloadAttempts attempts = new DownloadAttempts();
          if (!downloads.fetch(request, listener, attempts)) {
            throw attempts.failure(
                file.name(),
                "Give it to 'stemline models pull NAME --from FILE'. It is at:"
                    + file.sources().stream()
                        .map(source -> "\n  " + Downloads.manualSource(source))
                        .collect(Collectors.joining()));
          }
        });
  }

  /** Copies {@code supplied}, which the caller has checked, and pins it, unless one is pinned. */
  public WeightFile importFile(Unhashed file, Path supplied) {
    if (file.bytes() != 0 && supplied.toFile().length() != file.bytes()) {
      throw new JobException(
          "%s is not %s, which has %d bytes. Get the file again."
              .formatted(supplied, file.name(), file.bytes()));
    }
    return once(
        file, () -> store(file, Files.copy(supplied, folderOf(file).newScratch().resolve("copy"))));
  }

  /** Removes the pin and any partial download. Returns the bytes freed. */
  public long remove(Unhashed file) {
    return folderOf(file).empty();
  }

  private WeightFile once(Unhashed file, WorkFolder.Work pinning) {
    WorkFolder folder = folderOf(file);
    folder.update(
        () -> {
          if (find(file).isEmpty()) {
            pinning.run();
          }
        });
    return find(file).orElseThrow();
  }

  private void store(Unhashed file, Path candidate) throws IOException {
    long bytes = file.bytes() == 0 ? Files.size(candidate) : file.bytes();
    WeightFile hashed = file.withHash(Sha256.of(candidate), bytes);
    if (!hashed.mayHave(Files.size(candidate))) {
      throw new PermanentException("the file does not have the expected " + bytes + " bytes");
    }
    CacheFolder folder = cache.folderOf(hashed);
    folder.work().exclusively(() -> folder.storeByMoving(candidate));
    Pin pin = new Pin(FORMAT_VERSION, file.sources().get(0).displayName(), hashed.sha256(), bytes);
    folderOf(file).put(PIN, Json.pretty(pin).getBytes(StandardCharsets.UTF_8));
  }

  private WorkFolder folderOf(Unhashed file) {
    return new WorkFolder(cache.home().resolve("pins").resolve(file.id()));
  }
}
