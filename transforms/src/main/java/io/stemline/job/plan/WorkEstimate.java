package io.stemline.job.plan;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.storage.StoredFile;

/** Estimates an input's duration from its file size, which a listing already provides. */
final class WorkEstimate {
  /** Even the shortest track takes time to open and commit. */
  static final double MIN_SECONDS = 1;

  private WorkEstimate() {}

  static double seconds(StoredFile input, Excerpt excerpt) {
    Double durationS = excerpt.durationS();
    double totalS = (double) input.bytes() / bytesPerSecond(input.location().name());
    return Math.max(MIN_SECONDS, durationS == null ? totalS - excerpt.offsetS() : durationS);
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
