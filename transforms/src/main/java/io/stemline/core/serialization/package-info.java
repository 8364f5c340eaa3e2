/**
 * What the stored formats share: one JSON dialect, SHA-256, and the check of a format's version.
 */
@Internal
@NullMarked
package io.stemline.core.serialization;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
