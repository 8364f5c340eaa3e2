package io.stemline.audio.container;

import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.serialization.CharsetGuesser;
import io.stemline.core.serialization.StrictText;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVDictionaryEntry;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/**
 * A file's tags as Unicode text. ID3v1 and RIFF tags do not state their encoding, and old taggers
 * wrote the local code page into ID3v2 frames that claim to be Latin-1.
 *
 * @param values the tags, under FFmpeg's common names in lower case
 * @param warnings says which encoding was guessed, if any was
 * @param recoded whether the text differs from the same bytes read as Western European text
 */
public record FileTags(Map<String, String> values, List<String> warnings, boolean recoded) {
  private static final int MAX_ID3V2_SEARCH_BYTES = 1 << 20;

  /** Western text has no control codes, and seldom has three accented letters in a row. */
  private static final Pattern NOT_LATIN_1 =
      Pattern.compile("[\\x80-\\x9f]|[\\xa0-\\xff]{3}|[\\xc2-\\xc5][\\xa0-\\xbf]");

  private static final Pattern HIGH_BYTES =
      Pattern.compile("[\\x00-\\x7f]*+[\\x80-\\xff][\\x00-\\xff]*+");

  /** Reads the tags that a demuxer found in a file. If a name repeats, the first value wins. */
  public static FileTags read(
      Container container, AudioByteRange range, FileBytes bytes, @Nullable AVDictionary... sources)
      throws IOException {
    if (container.is("mp3", "aac")
        && range.audioEnd() < range.end()
        && Tags.read(sources).isEmpty()) {
      return readAppended(container, bytes);
    }
    return decode(container, bytes, sources);
  }

  /** The audio's demuxer does not see the appended tags, so a second one reads only the header. */
  private static FileTags readAppended(Container container, FileBytes bytes) throws IOException {
    try (AvioReader reader = new AvioReader(bytes, container.start(), bytes.size())) {
      AVFormatContext format = Libav.allocated(avformat.avformat_alloc_context());
      format.pb(reader.context());
      try {
        int result =
            avformat.avformat_open_input(format, "", container.demuxer(), (AVDictionary) null);
        reader.rethrow();
        return result < 0 ? decode(container, bytes) : decode(container, bytes, format.metadata());
      } finally {
        avformat.avformat_close_input(format);
      }
    }
  }

  private static FileTags decode(
      Container container, FileBytes bytes, @Nullable AVDictionary... sources) throws IOException {
    Map<String, String> western = Tags.read(sources);
    // The values are bytes, one to a character.
    Map<String, String> legacy = undeclared(western, sources);
    legacy.putAll(mislabelled(western, container, bytes));
    if (legacy.isEmpty()) {
      return new FileTags(western, List.of(), false);
    }
    Optional<Charset> guess = guess(legacy);
    Map<String, String> values = new TreeMap<>(western);
    guess.ifPresent(
        charset ->
            legacy.forEach((name, value) -> values.put(name, wholeCharacters(value, charset))));
    String first = legacy.containsKey("title") ? "title" : legacy.keySet().iterator().next();
    String warning =
        "the tags' text encoding was guessed as %s: check the %s tag of the stems"
            .formatted(guess.map(Charset::name).orElse("windows-1252"), first);
    return new FileTags(
        Collections.unmodifiableMap(values), List.of(warning), !values.equals(western));
  }

  /** The values that FFmpeg passed on unchanged, and that are not UTF-8. */
  private static Map<String, String> undeclared(
      Map<String, String> kept, @Nullable AVDictionary... sources) {
    Map<String, byte[]> raw = new TreeMap<>();
    for (AVDictionary source : sources) {
      for (AVDictionaryEntry entry = avutil.av_dict_iterate(source, null);
          entry != null;
          entry = avutil.av_dict_iterate(source, entry)) {
        String name = Libav.text(entry.key()).toLowerCase(Locale.ROOT);
        if (kept.containsKey(name)) {
          raw.putIfAbsent(name, entry.value().getStringBytes());
        }
      }
    }
    Map<String, String> found = new TreeMap<>();
    raw.forEach(
        (name, value) -> {
          if (StrictText.of(value, StandardCharsets.UTF_8).isEmpty()) {
            found.put(name, new String(value, StandardCharsets.ISO_8859_1));
          }
        });
    return found;
  }

  /** The values of ID3v2 frames that claim to be Latin-1, if any of them cannot be. */
  private static Map<String, String> mislabelled(
      Map<String, String> tags, Container container, FileBytes bytes) throws IOException {
    Map<String, String> found = new TreeMap<>(tags);
    found.values().removeIf(value -> !HIGH_BYTES.matcher(value).matches());
    if (found.values().stream().noneMatch(NOT_LATIN_1.asPredicate())) {
      return Map.of();
    }
    // FFmpeg does not report a frame's encoding, but only a Latin-1 frame holds these very bytes.
    ByteBuffer id3v2 =
        ByteBuffer.allocate((int) Math.min(container.start(), MAX_ID3V2_SEARCH_BYTES));
    bytes.read(0, id3v2);
    String stored = new String(id3v2.array(), StandardCharsets.ISO_8859_1);
    // Unsynchronisation inserts a zero after 0xff.
    String resynchronised = stored.replace("\377\0", "\377");
    found.values().removeIf(value -> !stored.contains(value) && !resynchronised.contains(value));
    return found.values().stream().anyMatch(NOT_LATIN_1.asPredicate()) ? found : Map.of();
  }

  /** ID3v1 cuts each field at a fixed length, which may be in the middle of a character. */
  private static Optional<Charset> guess(Map<String, String> legacy) {
    StringBuilder sample = new StringBuilder();
    for (String value : legacy.values()) {
      boolean full = value.length() == 28 || value.length() == 30;
      sample.append(full ? withoutCutCharacter(value) : value).append('\n');
    }
    return CharsetGuesser.guess(sample.toString().getBytes(StandardCharsets.ISO_8859_1));
  }

  private static String withoutCutCharacter(String value) {
    String utf8 = wholeCharacters(value, StandardCharsets.UTF_8);
    if (utf8.indexOf(0xfffd) < 0 && utf8.chars().anyMatch(c -> c >= 0x80)) {
      return new String(utf8.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1);
    }
    // In the double-byte code pages, a byte of 0x80 or more starts a pair.
    int end = 0;
    while (end < value.length()) {
      end += value.charAt(end) >= 0x80 ? 2 : 1;
    }
    return end > value.length() ? value.substring(0, value.length() - 1) : value;
  }

  /** Decodes a value, and drops an incomplete character at its end. */
  private static String wholeCharacters(String value, Charset charset) {
    CharBuffer text = CharBuffer.allocate(value.length());
    charset
        .newDecoder()
        .onMalformedInput(CodingErrorAction.REPLACE)
        .onUnmappableCharacter(CodingErrorAction.REPLACE)
        .decode(StandardCharsets.ISO_8859_1.encode(value), text, false);
    return text.flip().toString();
  }
}
