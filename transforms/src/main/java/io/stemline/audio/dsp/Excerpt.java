package io.stemline.audio.dsp;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A time range of a recording.
 *
 * @param durationS null to continue to the end of the recording
 */
public record Excerpt(double offsetS, @Nullable Double durationS) implements Serializable {
  public static final Excerpt WHOLE = new Excerpt(0, null);

  public boolean isWhole() {
    return equals(WHOLE);
  }
}
