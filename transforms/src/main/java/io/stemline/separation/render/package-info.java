/**
 * Decodes and separates one input, and writes the encoded and measured stems to a scratch folder.
 */
@Internal
@NullMarked
package io.stemline.separation.render;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
