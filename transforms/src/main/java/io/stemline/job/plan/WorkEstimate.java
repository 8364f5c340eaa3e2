package io.stemline.job.plan;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.storage.StoredFile;

/** Guesses an input's length from its size, which a listing gives for free. */
final class WorkEstimate {
  /** Opening and committing a track cost something however short it is. */
  private static final double LEAST_S = 1;

  private WorkEstimate() {}

  static double seconds(StoredFile input, Excerpt excerpt) {
    Double durationS = excerpt.durationS();
    double whole = (double) input.bytes() / bytesPerSecond(input.location().name());
    return Math.max(LEAST_S, durationS == null ? whole - excerpt.offsetS() : durationS);
  }

  private static int bytesPerSecond(String name) {
    return switch (FileNames.extension(name)) {
      case "wav", "wave", "aif", "aiff", "w64", "rf64", "caf", "au" -> 176_400;
      case "flac", "ape", "wv", "tta" -> 110_000;
      case "mp4", "m4v", "mov", "mkv", "webm", "avi", "ts", "mpg", "mxf" -> 400_000;
      case "opus" -> 16_000;
      default -> 24_000;
    };
  }
}
