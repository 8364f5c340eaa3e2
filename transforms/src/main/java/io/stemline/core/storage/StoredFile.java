package io.stemline.core.storage;

import java.io.Serializable;

/**
 * A file as a listing shows it.
 *
 * @param version changes when the content does: the ETag on S3, the modification time locally
 */
public record StoredFile(Location location, long bytes, String version) implements Serializable {}
