/** Lists the members of ZIP and tar files, and reads them without unpacking the archive. */
@Internal
@NullMarked
package io.stemline.core.archive;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
