/** Model descriptors: parsing them, finding built-in and added models, and locating their files. */
@Internal
@NullMarked
package io.stemline.separation.model;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
