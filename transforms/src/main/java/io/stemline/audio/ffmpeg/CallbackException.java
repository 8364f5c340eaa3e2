package io.stemline.audio.ffmpeg;

import java.io.IOException;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/** What a callback threw. An exception must not unwind through C, so it waits here. */
public final class CallbackException {
  private @Nullable Throwable fault;

  /** Returns what the callback answers FFmpeg. */
  public int capture(Throwable thrown) {
    fault = thrown;
    return avutil.AVERROR_EXIT;
  }

  public boolean isPresent() {
    return fault != null;
  }

  public void rethrow() throws IOException {
    if (fault instanceof IOException e) {
      throw e;
    } else if (fault instanceof RuntimeException e) {
      throw e;
    } else if (fault instanceof Error e) {
      throw e;
    }
  }
}
