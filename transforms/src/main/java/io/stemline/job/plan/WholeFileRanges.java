package io.stemline.job.plan;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.catalog.manifest.TimeRanges;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.guard.Watchdog;
import java.io.IOException;
import java.util.OptionalDouble;

/**
 * Catalogs often describe a whole file as {@code offset} 0 and its rounded {@code duration}. Such a
 * row is the whole file, with the whole file's id. Only the file's header can show that.
 */
final class WholeFileRanges {
  // Tools round the duration, and count a lossy codec's padding differently.
  private static final double MAX_SHORTER_S = 0.05;
  private static final double MAX_LONGER_S = 1;
  private static final double TIMEOUT_S = 60;

  private WholeFileRanges() {}

  /** Takes an entry that has been looked up. */
  static CatalogEntry widen(CatalogEntry entry, Storage storage) {
    Double durationS = entry.excerpt().durationS();
    if (entry.failure() != null
        || durationS == null
        || entry.excerpt().offsetS() != 0
        || !TimeRanges.hasTimes(entry.labels().keySet())) {
      return entry;
    }
    Recording recording = entry.mixture(null).get(0);
    try {
      OptionalDouble fileS =
          new Watchdog(TIMEOUT_S)
              .watch(() -> Retries.STANDARD.call(() -> durationS(recording, storage)));
      boolean whole =
          fileS.isPresent()
              && durationS >= fileS.getAsDouble() - MAX_SHORTER_S
              && durationS <= fileS.getAsDouble() + MAX_LONGER_S;
      return whole ? TrackIds.moved(entry, entry.input(), Excerpt.WHOLE) : entry;
    } catch (IOException e) {
      // The error is reported when the track is processed.
      return entry;
    }
  }

  private static OptionalDouble durationS(Recording recording, Storage storage) throws IOException {
    try (AudioDecoder decoder = recording.open(storage, Excerpt.WHOLE)) {
      return decoder.durationHintS();
    }
  }
}
