/** Model management: listing, pulling, adding and removing models, and preparing them for a job. */
@Internal
@NullMarked
package io.stemline.separation.registry;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
