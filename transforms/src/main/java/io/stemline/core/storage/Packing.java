package io.stemline.core.storage;

import java.io.Serializable;

/**
 * Where a member's bytes are in its container, so that a worker can read them without a search. The
 * container's {@link ContainerFormat} defines the method and the units of the range.
 *
 * @param method how the bytes are stored, such as "deflate"
 */
public record Packing(StoredFile container, String method, long offset, long length)
    implements Serializable {}
