/** Separates an audio stream into stems. Each JVM shares one engine per model among all tracks. */
@Internal
@NullMarked
package io.stemline.separation.engine;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
