package io.stemline.audio;

import io.stemline.error.JobException;
import java.nio.charset.StandardCharsets;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.ffmpeg.global.swresample;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;

/** Loads FFmpeg's libraries, once and silenced. */
public final class Ffmpeg {
  private static boolean loaded;

  private Ffmpeg() {}

  /**
   * FFmpeg's release, such as "8.1.2".
   *
   * @throws JobException if the libraries cannot be loaded on this machine
   */
  public static String version() {
    load();
    return text(avutil.av_version_info());
  }

  /** Must run before any JavaCPP class is initialised, since JavaCPP reads its caps only then. */
  static synchronized void load() {
    if (loaded) {
      return;
    }
    // The caps count the whole process, so the model's memory would make decoding fail.
    System.getProperties().putIfAbsent("org.bytedeco.javacpp.maxPhysicalBytes", "0");
    System.getProperties().putIfAbsent("org.bytedeco.javacpp.maxBytes", "0");
    try {
      Loader.load(swresample.class);
      Loader.load(avformat.class);
      avutil.av_log_set_level(avutil.AV_LOG_QUIET);
    } catch (LinkageError e) {
      throw new JobException(
          "FFmpeg's libraries could not be loaded ("
              + e.getMessage()
              + "). Build Stemline for this platform, and check that ~/.javacpp can be written.",
          e);
    }
    loaded = true;
  }

  /** FFmpeg's words for one of its negative results. */
  static String describe(int error) {
    byte[] buffer = new byte[128];
    avutil.av_strerror(error, buffer, buffer.length);
    return text(buffer);
  }

  /** For calls that no input can make fail. */
  static int check(int result, String action) {
    if (result < 0) {
      throw new IllegalStateException("FFmpeg could not " + action + ": " + describe(result));
    }
    return result;
  }

  static <P extends Pointer> P allocated(@Nullable P pointer) {
    if (pointer == null || pointer.isNull()) {
      throw new OutOfMemoryError("FFmpeg could not allocate native memory");
    }
    return pointer;
  }

  static String text(@Nullable BytePointer string) {
    return string == null ? "" : new String(string.getStringBytes(), StandardCharsets.UTF_8);
  }

  /** The C string at the start of {@code buffer}. */
  static String text(byte[] buffer) {
    int length = 0;
    while (length < buffer.length && buffer[length] != 0) {
      length++;
    }
    return new String(buffer, 0, length, StandardCharsets.UTF_8);
  }
}
