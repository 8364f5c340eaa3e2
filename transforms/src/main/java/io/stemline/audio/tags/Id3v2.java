package io.stemline.audio.tags;

import static java.util.Map.entry;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Writes an ID3v2.4 tag, for MP3 and WAV files. FFmpeg cannot write lyrics to their standard frame,
 * and does not write this tag to WAV files.
 */
public final class Id3v2 {
  private static final int UTF_8 = 3;
  private static final int TOP_LEVEL_AND_ORDERED = 3;
  private static final int NO_BYTE_OFFSET = -1;

  /** Lets a tagger make small changes without rewriting the file. */
  private static final int PADDING_BYTES = 256;

  /** FFmpeg's names for text frames. */
  private static final Map<String, String> FRAMES =
      Map.ofEntries(
          entry("album", "TALB"),
          entry("album-sort", "TSOA"),
          entry("album_artist", "TPE2"),
          entry("artist", "TPE1"),
          entry("artist-sort", "TSOP"),
          entry("compilation", "TCMP"),
          entry("composer", "TCOM"),
          entry("copyright", "TCOP"),
          entry("date", "TDRC"),
          entry("disc", "TPOS"),
          entry("disc_subtitle", "TSST"),
          entry("encoded_by", "TENC"),
          entry("genre", "TCON"),
          entry("grouping", "TIT1"),
          entry("language", "TLAN"),
          entry("performer", "TPE3"),
          entry("publisher", "TPUB"),
          entry("title", "TIT2"),
          entry("title-sort", "TSOT"),
          entry("track", "TRCK"));

  /** The text frames that FFmpeg reports under their own IDs. */
  private static final Pattern OTHER_FRAMES =
      Pattern.compile("T(DOR|DRL|MED|OAL|OFN|OLY|OPE|OWN|PRO|RSN|RSO|SO2|SOC)");

  private Id3v2() {}

  public static byte[] of(Metadata metadata, int sampleRate) {
    return of(metadata.text(sampleRate), metadata, metadata.chapters());
  }

  static byte[] of(Map<String, String> text, Metadata metadata, List<Chapter> chapters) {
    Bytes frames = new Bytes();
    text.forEach((name, value) -> frames.put(textFrame(name, value)));
    if (!chapters.isEmpty()) {
      frames.put(chapterFrames(chapters));
    }
    Cover cover = metadata.cover();
    if (cover != null) {
      Bytes picture = encoded(cover.mimeType()).zeros(1).bigEndian(Cover.FRONT, 1).zeros(1);
      frames.put(frame("APIC", picture.put(cover.image())));
    }
    frames.zeros(PADDING_BYTES);
    return new Bytes().utf8("ID3\4\0\0").put(size(frames)).put(frames).toArray();
  }

  private static Bytes textFrame(String name, String value) {
    String upper = name.toUpperCase(Locale.ROOT);
    String other = OTHER_FRAMES.matcher(upper).matches() ? upper : "TXXX";
    String id = Field.of(name).map(Field::id3Frame).orElse(FRAMES.getOrDefault(name, other));
    String prefix =
        switch (id) {
          // The language is unknown, but some players show only the frames that claim English.
          case "COMM", "USLT" -> "eng\0";
          case "TXXX" -> (name.equals(Metadata.STEM) ? upper : name) + "\0";
          default -> "";
        };
    return frame(id, encoded(prefix + value));
  }

  private static Bytes chapterFrames(List<Chapter> chapters) {
    Bytes contents = new Bytes().utf8("toc\0").bigEndian(TOP_LEVEL_AND_ORDERED, 1);
    contents.bigEndian(chapters.size(), 1);
    Bytes frames = new Bytes();
    for (int i = 0; i < chapters.size(); i++) {
      Chapter chapter = chapters.get(i);
      String id = "ch" + i + "\0";
      contents.utf8(id);
      Bytes body = new Bytes().utf8(id).bigEndian(Math.round(chapter.startS() * 1000), 4);
      body.bigEndian(Math.round(chapter.endS() * 1000), 4).bigEndian(NO_BYTE_OFFSET, 8);
      if (!chapter.title().isEmpty()) {
        body.put(frame("TIT2", encoded(chapter.title())));
      }
      frames.put(frame("CHAP", body));
    }
    return frame("CTOC", contents).put(frames);
  }

  private static Bytes encoded(String text) {
    return new Bytes().bigEndian(UTF_8, 1).utf8(text);
  }

  private static Bytes frame(String id, Bytes body) {
    return new Bytes().utf8(id).put(size(body)).zeros(2).put(body);
  }

  /** A size has seven bits in each of its four bytes. */
  private static Bytes size(Bytes body) {
    Bytes size = new Bytes();
    for (int shift = 21; shift >= 0; shift -= 7) {
      size.bigEndian((body.size() >> shift) & 0x7f, 1);
    }
    return size;
  }
}
