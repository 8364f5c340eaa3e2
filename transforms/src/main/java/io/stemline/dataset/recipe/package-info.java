/** Reads and validates a recipe: the YAML file that describes a dataset. */
@Internal
@NullMarked
package io.stemline.dataset.recipe;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
