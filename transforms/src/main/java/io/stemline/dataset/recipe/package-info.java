/** A dataset's recipe: what it says, and reading it with the files that it names. */
@Internal
@NullMarked
package io.stemline.dataset.recipe;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
