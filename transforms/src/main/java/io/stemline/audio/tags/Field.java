package io.stemline.audio.tags;

import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * The standard fields that FFmpeg reports under a different name for each input format. A field's
 * own name is that of its Vorbis comment.
 */
enum Field {
  BPM("TBPM", "tbp|ibpm|tempo|tmpo|wm/beatsperminute"),
  INITIALKEY("TKEY", "tke|initial[ _]key|key|key signature|wm/initialkey"),
  ISRC("TSRC", "trc|wm/isrc"),
  COMMENT("COMM", "comments|comment-[a-z]{3}"),
  LYRICS("USLT", "lyrics-.*|unsynced ?lyrics|wm/lyrics"),
  REMIXER("TPE4", "tp4|mixartist|remixed_by|wm/modifiedby"),
  LYRICIST("TEXT", "txt|wm/writer"),
  SUBTITLE("TIT3", "tt3|wm/subtitle"),
  MOOD("TMOO", "wm/mood");

  private final String id3Frame;
  private final Pattern aliases;

  Field(String id3Frame, String aliases) {
    this.id3Frame = id3Frame;
    this.aliases = Pattern.compile(aliases);
  }

  static Optional<Field> of(String tag) {
    return Arrays.stream(values()).filter(field -> field.tag().equals(tag)).findAny();
  }

  /** Renames the first alias of each field that the tags do not have under its own name. */
  static Map<String, String> normalise(Map<String, String> tags) {
    Map<String, String> renamed = new TreeMap<>(tags);
    renamed.values().removeIf(String::isEmpty);
    for (Field field : values()) {
      // An ID3v2 tag may have both the standard frame and a custom frame with the field's name.
      String standard = renamed.remove(field.id3Frame.toLowerCase(Locale.ROOT));
      if (standard != null) {
        renamed.put(field.tag(), standard);
      } else if (!renamed.containsKey(field.tag())) {
        renamed.keySet().stream()
            .filter(field.aliases.asMatchPredicate())
            .findFirst()
            .ifPresent(alias -> renamed.put(field.tag(), renamed.remove(alias)));
      }
    }
    return renamed;
  }

  String tag() {
    return name().toLowerCase(Locale.ROOT);
  }

  String id3Frame() {
    return id3Frame;
  }
}
