/** What users do with models: list, pull, add and remove them, and ready them for a job. */
@Internal
@NullMarked
package io.stemline.separation.registry;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
