package io.stemline.audio.ffmpeg;

import io.stemline.core.error.JobException;
import io.stemline.core.serialization.StrictText;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVDictionaryEntry;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.ffmpeg.global.swresample;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * Loads FFmpeg's libraries once with logging disabled, and converts their error codes and strings.
 */
public final class Libav {
  private static boolean loaded;

  private Libav() {}

  /**
   * Must run before any JavaCPP class is initialised, because JavaCPP reads its memory limits then.
   */
  public static synchronized void load() {
    if (loaded) {
      return;
    }
    // Disable the limits. They apply to the whole process, so a model's memory would make decoding
    // fail.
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
              + "). Build Stemline for this platform, and check that ~/.javacpp can be written."
              + " Linux needs glibc 2.35 and libudev1, and on ARM libva2, libva-drm2 and libdrm2.",
          e);
    }
    loaded = true;
  }

  /** FFmpeg's message for a negative error code. */
  public static String describe(int error) {
    byte[] buffer = new byte[128];
    avutil.av_strerror(error, buffer, buffer.length);
    return text(buffer);
  }

  /**
   * Throws if {@code result} is an error code. Use this only for calls that bad input cannot make
   * fail.
   */
  public static int check(int result, String action) {
    if (result < 0) {
      throw new IllegalStateException("FFmpeg could not " + action + ": " + describe(result));
    }
    return result;
  }

  public static <P extends Pointer> P allocated(@Nullable P pointer) {
    if (pointer == null || pointer.isNull()) {
      throw new OutOfMemoryError("FFmpeg could not allocate native memory");
    }
    return pointer;
  }

  /** A dictionary's entries, in its order. */
  public static Map<String, String> entries(@Nullable AVDictionary dictionary) {
    Map<String, String> entries = new LinkedHashMap<>();
    for (AVDictionaryEntry entry = avutil.av_dict_iterate(dictionary, null);
        entry != null;
        entry = avutil.av_dict_iterate(dictionary, entry)) {
      entries.putIfAbsent(text(entry.key()), tag(entry.value().getStringBytes()));
    }
    return entries;
  }

  /**
   * Decodes a tag as UTF-8, or else as Windows-1252. FFmpeg does not convert the tags of a WAV
   * file, and Windows writes them in its code page.
   */
  private static String tag(byte[] bytes) {
    return StrictText.of(bytes, StandardCharsets.UTF_8)
        .orElseGet(() -> new String(bytes, Charset.forName("windows-1252")));
  }

  /**
   * Creates a dictionary that is sorted by key. The caller must free it or transfer its ownership.
   */
  public static AVDictionary dictionary(Map<String, String> entries) {
    AVDictionary dictionary = new AVDictionary(null);
    for (Map.Entry<String, String> entry : new TreeMap<>(entries).entrySet()) {
      try (BytePointer key = new BytePointer(entry.getKey(), StandardCharsets.UTF_8);
          BytePointer value = new BytePointer(entry.getValue(), StandardCharsets.UTF_8)) {
        check(avutil.av_dict_set(dictionary, key, value, 0), "store a tag");
      }
    }
    return dictionary;
  }

  public static String text(@Nullable BytePointer string) {
    return string == null ? "" : new String(string.getStringBytes(), StandardCharsets.UTF_8);
  }

  /** The C string at the start of {@code buffer}. */
  public static String text(byte[] buffer) {
    return new String(buffer, StandardCharsets.UTF_8).split("\0", 2)[0];
  }
}
