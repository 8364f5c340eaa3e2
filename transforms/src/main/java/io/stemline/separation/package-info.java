/** Models, from their descriptors and weights to the rendered stems of one track. */
@Internal
package io.stemline.separation;

import io.stemline.Internal;
