package io.stemline.job.output;

import io.stemline.audio.dsp.Excerpt;

/** The input whose stems a track's folder holds. */
public record InputKey(String inputUri, Excerpt excerpt) {}
