/** Decoding, encoding and signal processing. Audio flows through these packages as streams. */
@Internal
package io.stemline.audio;

import io.stemline.Internal;
