/**
 * Helpers that all stored formats share: JSON and YAML settings, SHA-256, and the format version
 * check.
 */
@Internal
@NullMarked
package io.stemline.core.serialization;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
