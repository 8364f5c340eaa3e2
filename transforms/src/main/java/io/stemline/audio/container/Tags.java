package io.stemline.audio.container;

import io.stemline.audio.ffmpeg.Libav;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.jspecify.annotations.Nullable;

/** Keeps the tags that describe a recording, and drops the tags that describe its encoding. */
public final class Tags {
  private static final int MAX_TAGS = 256;
  private static final int MAX_TAG_CHARS = 1 << 16;
  private static final Pattern TECHNICAL =
      Pattern.compile(
          "encoder.*|encoding.*|major_brand|minor_version|compatible_brands|handler_name|vendor_id"
              + "|(duration|bps|number_of_(frames|bytes)|_statistics_\\w+)(-\\w+)?|tlen|tsiz|length"
              + "|itunsmpb|itunnorm|replaygain_.*|r128_.*|mp3gain_.*|md5|acoustid_.*"
              + "|id3v2_priv\\..*|waveformatextensible_channel_mask|metadata_block_picture"
              + "|umid|comment-itun.*",
          Pattern.CASE_INSENSITIVE);

  /** Tags that describe an album image as a whole, or that hold positions in it. */
  private static final Pattern ALBUM_IMAGE =
      Pattern.compile("cuesheet|cue_track.*|chapter\\d.*|log|logfile|eaclog|accuraterip.*");

  private Tags() {}

  /**
   * The tags of a track's stems. The catalog's tags replace the input's, and an empty value removes
   * a tag. An embedded cue sheet is dropped if the catalog's tags make the excerpt a track of its
   * own, because a player would otherwise split each stem again.
   */
  public static Map<String, String> forStems(
      Map<String, String> input, Map<String, String> catalog) {
    if (catalog.isEmpty()) {
      return input;
    }
    Map<String, String> tags = new TreeMap<>(input);
    tags.keySet().removeIf(key -> ALBUM_IMAGE.matcher(key).matches());
    tags.putAll(catalog);
    tags.values().removeIf(String::isEmpty);
    return portable(tags);
  }

  /**
   * Reads the recording's tags, with names in lower case. If a name repeats, the first value wins.
   */
  public static Map<String, String> read(@Nullable AVDictionary... sources) {
    Map<String, String> tags = new TreeMap<>();
    for (AVDictionary source : sources) {
      for (Map.Entry<String, String> tag : portable(Libav.entries(source)).entrySet()) {
        if (tags.size() < MAX_TAGS) {
          tags.putIfAbsent(tag.getKey().toLowerCase(Locale.ROOT), tag.getValue());
        }
      }
    }
    return Collections.unmodifiableMap(tags);
  }

  /** The tags that remain valid when the audio is changed or re-encoded. */
  public static Map<String, String> portable(Map<String, String> tags) {
    Map<String, String> kept = new LinkedHashMap<>(tags);
    kept.keySet().removeIf(key -> key.contains("=") || TECHNICAL.matcher(key).matches());
    kept.values().removeIf(value -> value.length() > MAX_TAG_CHARS);
    return kept;
  }
}
