package io.stemline.output;

import io.stemline.dsp.Excerpt;

/** The input whose stems a track's folder holds. */
public record Holder(String inputUri, Excerpt excerpt) {}
