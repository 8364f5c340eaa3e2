/** Rewrites an ONNX graph into an equivalent one that is faster on a CPU and needs less memory. */
@Internal
@NullMarked
package io.stemline.separation.optimizer;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
