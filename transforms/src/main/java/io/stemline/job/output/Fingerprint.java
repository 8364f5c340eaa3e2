package io.stemline.job.output;

/**
 * Everything that a track's stems depend on. The track is redone when any part changes.
 *
 * @param inputVersion the input's ETag or, locally, its modification time
 */
public record Fingerprint(
    long inputBytes,
    String inputVersion,
    String modelSha256,
    int revision,
    String settingsSha256) {}
