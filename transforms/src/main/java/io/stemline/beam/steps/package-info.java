/**
 * The steps of the jobs, as Beam transforms. Only file references, plans and rows pass between
 * steps. Audio samples never do.
 */
@Internal
@NullMarked
package io.stemline.beam.steps;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
