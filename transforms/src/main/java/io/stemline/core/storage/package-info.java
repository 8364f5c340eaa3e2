/**
 * File access for local disks and S3. {@link Storage} is the interface, {@link Location} is a path
 * or URI, and {@link StorageSettings#open} returns a storage for both kinds of location.
 */
@Internal
@NullMarked
package io.stemline.core.storage;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
