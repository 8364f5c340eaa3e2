package io.stemline.separation.weights;

import static io.stemline.separation.DescriptorChecks.require;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.storage.Retries;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;

/**
 * The model cache. A file is stored at {@code <home>/models/<sha256>/<name>}, atomically and only
 * after it is verified. Any number of threads and processes may share one cache.
 */
public final class WeightCache {
  private final Path home;
  private final Downloads downloads;

  /**
   * A cache in {@code home}.
   *
   * @param environment gives {@code STEMLINE_DOWNLOADS}, the proxies, {@code HF_ENDPOINT}, {@code
   *     HF_TOKEN}, {@code SSL_CERT_FILE}, and pip's whole environment
   */
  public WeightCache(Path home, Map<String, String> environment) {
    this.home = home.toAbsolutePath();
    this.downloads = new Downloads(environment);
  }

  /**
   * The cache that the property {@code stemline.home} names, else {@code STEMLINE_HOME}, else
   * {@code stemline} in the user's cache folder.
   */
  public static WeightCache fromEnvironment() {
    return new WeightCache(homeFromEnvironment(), System.getenv());
  }

  public static Path homeFromEnvironment() {
    return CacheSettings.home(System.getenv(), System.getProperties()).toAbsolutePath();
  }

  /** The hashes that this cache has pinned, for files that were published without one. */
  public Pins pins() {
    return new Pins(this, downloads);
  }

  public Path home() {
    return home;
  }

  /** Where the file is, once it is in the cache. */
  public Path pathOf(WeightFile file) {
    return folderOf(file).weights();
  }

  /** Whether the file is in place, with the right content. */
  public boolean has(WeightFile file) {
    return folderOf(file).hasValidFile();
  }

  /**
   * The file's path, after unpacking or downloading it if necessary.
   *
   * @throws JobException if that fails; the message lists the attempts and how to supply the file
   *     manually
   */
  public Path fetch(WeightFile file, DownloadListener listener) {
    CacheFolder folder = folderOf(file);
    if (!folder.hasValidFile()) {
      try {
        folder.work().exclusively(() -> obtain(file, folder, listener));
      } catch (IOException e) {
        throw cannotWrite(folder.weights(), e);
      }
    }
    return folder.weights();
  }

  /** Takes the file from {@code supplied}, which is the file itself or one of its archives. */
  public Path importFile(WeightFile file, Path supplied) {
    CacheFolder folder = folderOf(file);
    try {
      folder.work().exclusively(() -> store(supplied, folder));
      return folder.weights();
    } catch (PermanentException e) {
      throw new JobException(
          "%s is not %s: %s. Get the file again.".formatted(supplied, file.name(), e.getMessage()),
          e);
    } catch (IOException e) {
      throw new JobException(
          "Cannot copy %s to %s: %s."
              .formatted(supplied, folder.path(), DownloadAttempts.reason(e)),
          e);
    }
  }

  /**
   * Removes the file and the rest of its folder, such as a partial download. Returns bytes freed.
   */
  public long remove(WeightFile file) {
    return folderOf(file).work().empty();
  }

  /** Whether a later attempt to get a file could succeed after this error. */
  public static boolean isTransient(IOException error) {
    return !(error instanceof PermanentException)
        && Exceptions.find(error, CertificateException.class).isEmpty()
        && Retries.isTransient(error);
  }

  /** Opens a file that is kept elsewhere. */
  public interface Original {
    InputStream open() throws IOException;
  }

  /** The file's path, after copying it from {@code original} and checking it, if necessary. */
  public Path copyOnce(WeightFile file, Original original) throws IOException {
    CacheFolder folder = folderOf(file);
    WorkFolder.Work copy =
        () -> {
          if (!folder.hasValidFile()) {
            try (InputStream content = original.open()) {
              folder.store(content);
            }
          }
        };
    if (!folder.hasValidFile()) {
      folder.work().exclusively(copy);
    }
    return folder.weights();
  }

  /** Places a small file, such as a graph that refers to the weights, in their folder. */
  public Path putBeside(WeightFile file, String name, byte[] content) {
    WeightFile.requirePlainName(name);
    require(!name.equalsIgnoreCase(file.name()), name + " is the name of the weights themselves");
    CacheFolder folder = folderOf(file);
    try {
      return folder.work().put(name, content);
    } catch (IOException e) {
      throw cannotWrite(folder.path().resolve(name), e);
    }
  }

  /** The folder for what is derived from a graph: its optimized forms, and its measurements. */
  public WorkFolder preparedFolder(String graphSha256) {
    // The hash comes from a descriptor, so it must not be able to name another folder.
    return new WorkFolder(home.resolve("prepared").resolve(graphSha256.replaceAll("\\W", "_")));
  }

  /** Empties {@link #preparedFolder}. Returns the bytes freed. */
  public long removePrepared(String graphSha256) {
    return preparedFolder(graphSha256).empty();
  }

  CacheFolder folderOf(WeightFile file) {
    return new CacheFolder(home.resolve("models").resolve(file.sha256()), file);
  }

  private void obtain(WeightFile file, CacheFolder folder, DownloadListener listener)
      throws IOException {
    // The previous holder of the lock may already have stored the file.
    if (folder.hasValidFile()) {
      return;
    }
    DownloadAttempts attempts = new DownloadAttempts();
    if (Files.exists(folder.weights())) {
      attempts.note(folder.weights(), "it has the wrong size or SHA-256");
    }
    // First try any files that the user has put in the folder, under any name.
    for (Path supplied : folder.otherFiles()) {
      try {
        if (file.mayHave(Files.size(supplied)) || ArchiveReader.isArchive(supplied)) {
          store(supplied, folder);
          return;
        }
      } catch (IOException e) {
        attempts.note(supplied, DownloadAttempts.reason(e));
      }
    }
    Downloads.Request request =
        new Downloads.Request(
            file.sources(), file.limitBytes(), folder.work(), folder::storeByMoving);
    if (!downloads.fetch(request, listener, attempts)) {
      throw attempts.failure(file.name(), advice(file, folder));
    }
  }

  private static void store(Path supplied, CacheFolder folder) throws IOException {
    List<String> members =
        folder.file().sources().stream()
            .map(DownloadSource::member)
            .filter(Objects::nonNull)
            .toList();
    if (!members.isEmpty()
        && Files.size(supplied) != folder.file().bytes()
        && ArchiveReader.isArchive(supplied)) {
      ArchiveReader.read(supplied, members, folder::store);
    } else {
      folder.storeByMoving(Files.copy(supplied, folder.work().newScratch().resolve("weights")));
    }
  }

  private static String advice(WeightFile file, CacheFolder folder) {
    StringJoiner text = new StringJoiner("\n");
    text.add(
        "Put one of these files in %s, or give it to 'stemline models pull NAME --from FILE':"
            .formatted(folder.path()));
    file.sources().forEach(source -> text.add("  " + Downloads.manualSource(source)));
    String size = file.bytes() == 0 ? "" : file.bytes() + " bytes, ";
    return text.add("  %s itself (%sSHA-256 %s)".formatted(file.name(), size, file.sha256()))
        .toString();
  }

  /** The error for a cache that cannot be written, with advice on how to fix it. */
  public static JobException cannotWrite(Path file, IOException e) {
    if (Thread.currentThread().isInterrupted()) {
      return new JobException("Interrupted while getting " + file + ".", e);
    }
    return new JobException(
        "Cannot write %s: %s. Set STEMLINE_HOME to a folder that you can write to and that has room."
            .formatted(file, DownloadAttempts.reason(e)),
        e);
  }
}
