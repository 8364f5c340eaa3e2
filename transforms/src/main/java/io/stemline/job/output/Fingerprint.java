package io.stemline.job.output;

/**
 * All that a track's stems depend on. They are made again when any of it changes.
 *
 * @param inputVersion the input's ETag or, locally, its modification time
 */
public record Fingerprint(
    long inputBytes,
    String inputVersion,
    String modelSha256,
    int revision,
    String settingsSha256) {}
