/** What a track offers a dataset: its sources, the stems that they go to, and what song it is. */
@Internal
@NullMarked
package io.stemline.dataset.source;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
