/** Runs inference: ONNX Runtime sessions, device selection, and batching across tracks. */
@Internal
@NullMarked
package io.stemline.separation.onnx;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
