package io.stemline.job.output;

import org.jspecify.annotations.Nullable;

/**
 * Everything that a track's stems depend on. The track is redone when any part changes, except that
 * {@link InputContent} decides whether an input with a new version has changed.
 *
 * @param inputVersion the input's ETag or, locally, its modification time
 * @param tagsSha256 the hash of the tags that the catalog gives the stems; null if it gives none
 */
public record Fingerprint(
    long inputBytes,
    String inputVersion,
    String modelSha256,
    int revision,
    String settingsSha256,
    @Nullable String tagsSha256) {

  public Fingerprint(
      long inputBytes,
      String inputVersion,
      String modelSha256,
      int revision,
      String settingsSha256) {
    this(inputBytes, inputVersion, modelSha256, revision, settingsSha256, null);
  }
}
