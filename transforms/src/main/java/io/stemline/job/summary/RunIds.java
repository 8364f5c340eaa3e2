package io.stemline.job.summary;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.UUID;

/** Makes run ids, which sort by time. */
public final class RunIds {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'-SSS", Locale.ROOT).withZone(ZoneOffset.UTC);

  private RunIds() {}

  /** An id such as {@code 20260102T030405Z-678a1f3}: the time, and four random hex digits. */
  public static String at(Instant time) {
    return TIME.format(time) + UUID.randomUUID().toString().substring(0, 4);
  }
}
