/**
 * Runs nets on tensors: ONNX Runtime sessions, devices, and the batcher that shares one among many.
 */
@Internal
@NullMarked
package io.stemline.separation.onnx;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
