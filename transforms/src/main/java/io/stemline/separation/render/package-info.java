/** Takes one input from its bytes to encoded, measured stems in a scratch folder. */
@Internal
@NullMarked
package io.stemline.separation.render;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
