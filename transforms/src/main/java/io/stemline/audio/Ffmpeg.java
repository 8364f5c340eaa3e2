package io.stemline.audio;

import io.stemline.libav.Libav;
import org.bytedeco.ffmpeg.global.avutil;

/** The FFmpeg that Stemline runs on. */
public final class Ffmpeg {
  private Ffmpeg() {}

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
