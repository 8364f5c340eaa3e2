package io.stemline.catalog.listing;

import java.util.Locale;
import java.util.stream.Stream;

/** Why a file is not an input, or why a folder was not entered. */
public enum SkipReason {
  NOT_MEDIA("not audio or video"),
  NOT_MATCHED("not matched by the glob"),
  ARCHIVE_OR_MANIFEST("archive, cue sheet or manifest: to read it, name it or use a glob"),
  EXCLUDED("matched by --exclude"),
  SYSTEM_FILE("system or application data"),
  RECYCLE_BIN("recycle bin"),
  SNAPSHOT("snapshot or old version"),
  PARTIAL_DOWNLOAD("partial download"),
  OUTPUT_FOLDER("the job's output"),
  LINK_LOOP("symbolic link that forms a loop");

  private final String description;

  SkipReason(String description) {
    this.description = description;
  }

  /** The reason's name in the run file and in a dry run's JSON. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The text for a key. A key that a newer release wrote is returned as it is. */
  public static String describe(String key) {
    return Stream.of(values())
        .filter(reason -> reason.key().equals(key))
        .map(reason -> reason.description)
        .findAny()
        .orElse(key);
  }
}
