/** Renders a report as one self-contained HTML page, with audio previews and spectrograms. */
@Internal
@NullMarked
package io.stemline.report.page;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
