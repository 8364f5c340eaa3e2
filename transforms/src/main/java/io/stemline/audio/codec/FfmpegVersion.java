package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import org.bytedeco.ffmpeg.global.avutil;

/** Reports the version of the bundled FFmpeg libraries. */
public final class FfmpegVersion {
  private FfmpegVersion() {}

  /**
   * FFmpeg's release, such as "8.1.2".
   *
   * @throws JobException if the libraries cannot be loaded on this machine
   */
  public static String version() {
    Libav.load();
    return Libav.text(avutil.av_version_info());
  }
}
