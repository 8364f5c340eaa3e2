package io.stemline.audio.tags;

import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Writes the metadata chunks of a WAV file. Editors read {@code INFO}, {@code bext} and cue points.
 * DJ programs and taggers read the ID3v2 tag, which has the fields that {@code INFO} lacks.
 */
public final class WavChunks {
  private static final long MAX_CUE_FRAME = 0xffff_ffffL;
  private static final int BEXT_BYTES = 602;
  private static final SortedMap<String, String> INFO_IDS =
      new TreeMap<>(
          Map.of(
              "artist", "IART",
              "comment", "ICMT",
              "copyright", "ICOP",
              "date", "ICRD",
              "genre", "IGNR",
              "title", "INAM",
              "album", "IPRD",
              "track", "IPRT"));

  private WavChunks() {}

  public static byte[] of(Metadata metadata, int sampleRate) {
    Map<String, String> text = metadata.text(sampleRate);
    text.remove(Metadata.TIME_REFERENCE);
    Bytes chunks = new Bytes();
    if (metadata.timecode() != null) {
      chunks.put(bext(text, metadata.timecode().framesAt(sampleRate)));
    }
    chunks.put(info(text)).put(cuePoints(metadata.chapters(), sampleRate));
    if (!text.isEmpty() || metadata.cover() != null) {
      chunks.put(chunk("id3 ", new Bytes().put(Id3v2.of(text, metadata, List.of()))));
    }
    return chunks.toArray();
  }

  /** Version 1 of the chunk in EBU Tech 3285. The UMID stays empty, as a stem is new material. */
  private static Bytes bext(Map<String, String> text, long timeReference) {
    Bytes body = new Bytes();
    body.put(ascii(text.get("comment"), "[ -~\r\n]{0,256}", 256));
    body.put(ascii(text.get("encoded_by"), "[ -~]{0,32}", 32));
    body.put(ascii(text.get("originator_reference"), "[ -~]{0,32}", 32));
    body.put(ascii(text.get("date"), "\\d{4}[-_:. ]\\d\\d[-_:. ]\\d\\d", 10));
    body.put(ascii(text.get("creation_time"), "\\d\\d[-_:. ]\\d\\d[-_:. ]\\d\\d", 8));
    body.littleEndian(timeReference, 8).littleEndian(1, 2);
    return chunk("bext", body.zeros(BEXT_BYTES - body.size()));
  }

  /** A field of fixed width, which stays empty unless the value has the required form. */
  private static Bytes ascii(@Nullable String value, String form, int width) {
    String kept = value != null && value.matches(form) ? value : "";
    return new Bytes().utf8(kept).zeros(width - kept.length());
  }

  private static Bytes info(Map<String, String> text) {
    Bytes list = new Bytes();
    INFO_IDS.forEach(
        (name, id) -> {
          if (text.containsKey(name)) {
            list.put(chunk(id, new Bytes().utf8(text.get(name)).zeros(1)));
          }
        });
    return list.size() == 0 ? list : chunk("LIST", new Bytes().utf8("INFO").put(list));
  }

  private static Bytes cuePoints(List<Chapter> chapters, int sampleRate) {
    Bytes points = new Bytes();
    Bytes labels = new Bytes().utf8("adtl");
    int count = 0;
    for (Chapter chapter : chapters) {
      long frame = Math.round(chapter.startS() * sampleRate);
      if (frame <= MAX_CUE_FRAME) {
        count++;
        points.littleEndian(count, 4).littleEndian(frame, 4).utf8("data").zeros(8);
        points.littleEndian(frame, 4);
        labels.put(
            chunk("labl", new Bytes().littleEndian(count, 4).utf8(chapter.title()).zeros(1)));
      }
    }
    return count == 0
        ? points
        : chunk("cue ", new Bytes().littleEndian(count, 4).put(points)).put(chunk("LIST", labels));
  }

  private static Bytes chunk(String id, Bytes body) {
    return new Bytes().utf8(id).littleEndian(body.size(), 4).put(body).zeros(body.size() % 2);
  }
}
