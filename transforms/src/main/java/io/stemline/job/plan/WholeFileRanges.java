package io.stemline.job.plan;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.catalog.manifest.TimeRanges;
import io.stemline.core.error.Exceptions;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.InputCache;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.guard.Watchdog;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Catalogs often describe a whole file as {@code offset} 0 and its rounded {@code duration}. Such a
 * row is the whole file, with the whole file's id. Only the file's header can show that, so the
 * durations are kept in the {@link InputCache}.
 */
public final class WholeFileRanges {
  // Tools round the duration, and count a lossy codec's padding differently.
  private static final double MAX_SHORTER_S = 0.05;
  private static final double MAX_LONGER_S = 1;
  private static final double TIMEOUT_S = 60;
  private static final int FORMAT_VERSION = 1;

  /** Each group has one cache file, so this bounds the requests of a run that changes nothing. */
  private static final int GROUPS = 16;

  /** How many headers of a group are read in parallel, to hide storage latency. */
  private static final int READERS = 16;

  private static final int MAX_PENDING = 256;

  /**
   * What one version of a file states.
   *
   * @param version a hash of the file's size and version
   * @param durationS null if the header has no duration
   */
  record Header(long version, @Nullable Double durationS) {}

  /** A group's cache file, with each header under a hash of its file's location. */
  record Headers(int formatVersion, Map<Long, Header> files) implements InputCache.Entry {
    Headers {
      Objects.requireNonNull(files);
    }
  }

  private final Storage storage;
  private final Map<Long, Header> headers;
  private volatile boolean changed;

  private WholeFileRanges(Storage storage, Map<Long, Header> known) {
    this.storage = storage;
    this.headers = Collections.synchronizedMap(known);
  }

  /** Whether an entry that has been looked up depends on its file's duration. */
  public static boolean mayBeWhole(CatalogEntry entry) {
    return entry.failure() == null
        && entry.excerpt().durationS() != null
        && entry.excerpt().offsetS() == 0
        && TimeRanges.hasTimes(entry.labels().keySet());
  }

  /** The group of an entry that {@link #mayBeWhole}. It is the same in every run. */
  public static int groupOf(CatalogEntry entry) {
    return Math.floorMod(keyOf(entry.mixture(null).get(0)), GROUPS);
  }

  /** Widens one entry that has been looked up, without the cache. */
  public static CatalogEntry widen(CatalogEntry entry, Storage storage) {
    return mayBeWhole(entry) ? new WholeFileRanges(storage, new HashMap<>()).widened(entry) : entry;
  }

  /** Widens all entries of a group, and reads only the headers that are not in the cache. */
  public static void widenGroup(
      int group, Iterable<CatalogEntry> entries, Storage storage, Consumer<CatalogEntry> out)
      throws IOException {
    String name = "durations/" + group;
    Map<Long, Header> known =
        storage
            .inputCache()
            .read(storage, name, Headers.class, FORMAT_VERSION)
            .map(Headers::files)
            .orElseGet(HashMap::new);
    WholeFileRanges ranges = new WholeFileRanges(storage, known);
    ExecutorService readers = Executors.newFixedThreadPool(READERS);
    try {
      Deque<Future<CatalogEntry>> pending = new ArrayDeque<>();
      for (CatalogEntry entry : entries) {
        pending.add(readers.submit(() -> ranges.widened(entry)));
        if (pending.size() == MAX_PENDING) {
          out.accept(await(pending.remove()));
        }
      }
      for (Future<CatalogEntry> result : pending) {
        out.accept(await(result));
      }
    } finally {
      readers.shutdownNow();
    }
    if (ranges.changed) {
      storage.inputCache().write(storage, name, new Headers(FORMAT_VERSION, known));
    }
  }

  private static CatalogEntry await(Future<CatalogEntry> result) throws IOException {
    try {
      return result.get();
    } catch (ExecutionException e) {
      throw Exceptions.ioOrUnchecked(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while reading headers");
    }
  }

  private CatalogEntry widened(CatalogEntry entry) {
    double durationS = Objects.requireNonNull(entry.excerpt().durationS());
    try {
      Double fileS = headerOf(entry.mixture(null).get(0)).durationS();
      boolean whole =
          fileS != null && durationS >= fileS - MAX_SHORTER_S && durationS <= fileS + MAX_LONGER_S;
      return whole ? TrackIds.moved(entry, entry.input(), Excerpt.WHOLE) : entry;
    } catch (IOException e) {
      // The error is reported when the track is processed.
      return entry;
    }
  }

  private Header headerOf(Recording recording) throws IOException {
    long key = keyOf(recording);
    long version = Sha256.asLong(Json.MAPPER.writeValueAsString(recording));
    Header header = headers.get(key);
    if (header == null || header.version() != version) {
      OptionalDouble fileS =
          new Watchdog(TIMEOUT_S).watch(() -> Retries.STANDARD.call(() -> durationS(recording)));
      header = new Header(version, fileS.isPresent() ? fileS.getAsDouble() : null);
      headers.put(key, header);
      changed = true;
    }
    return header;
  }

  private OptionalDouble durationS(Recording recording) throws IOException {
    try (AudioDecoder decoder = recording.open(storage, Excerpt.WHOLE)) {
      return decoder.durationHintS();
    }
  }

  private static long keyOf(Recording recording) {
    return Sha256.asLong(recording.toString());
  }
}
