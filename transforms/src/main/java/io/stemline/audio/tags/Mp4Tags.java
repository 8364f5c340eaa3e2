package io.stemline.audio.tags;

import io.stemline.audio.container.FileBytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Reads and writes the items of an MP4 file that FFmpeg does not support. */
public final class Mp4Tags {
  private static final int HEADER_BYTES = 8;
  private static final int MAX_SIBLINGS = 1024;
  private static final int TEXT = 1;
  private static final int JPEG = 13;
  private static final int PNG = 14;
  private static final int INTEGER = 21;

  /** The tags that have no item type of their own, and are stored under a name. */
  private static final Set<String> FREEFORM =
      Set.of(
          "initialkey",
          "isrc",
          "remixer",
          "lyricist",
          "subtitle",
          "mood",
          Metadata.STEM,
          Metadata.TIME_REFERENCE);

  private record Box(long start, long body, long end) {}

  private Mp4Tags() {}

  /** The tags to give to FFmpeg's muxer. */
  public static Map<String, String> forMuxer(Metadata metadata, int sampleRate) {
    Map<String, String> tags = metadata.text(sampleRate);
    // FFmpeg would complete a Broadcast WAV's time of day with today's date.
    tags.computeIfPresent("creation_time", (name, time) -> time.matches("\\d{4}-.*") ? time : null);
    return tags;
  }

  /** Adds the remaining items to a finished file that ends with its {@code moov} box. */
  public static void complete(SeekableByteChannel file, Metadata metadata, int sampleRate)
      throws IOException {
    Bytes items = new Bytes();
    metadata
        .text(sampleRate)
        .forEach(
            (name, value) -> {
              if (name.equals(Field.BPM.tag())) {
                items.put(tempoItems(value));
              } else if (FREEFORM.contains(name)) {
                items.put(freeform(name, value));
              }
            });
    Cover cover = metadata.cover();
    if (cover != null) {
      items.put(box("covr", data(cover.isPng() ? PNG : JPEG, new Bytes().put(cover.image()))));
    }
    if (items.size() > 0) {
      append(file, items, "moov", "udta", "meta", "ilst");
    }
  }

  /** Adds a box to {@code moov/udta} in a finished file that ends with its {@code moov} box. */
  public static void addUserData(SeekableByteChannel file, String type, byte[] body)
      throws IOException {
    append(file, box(type, new Bytes().put(body)), "moov", "udta");
  }

  /** The value of the {@code tmpo} item, or 0 if there is none. */
  static int tempo(FileBytes bytes, long start) throws IOException {
    List<Box> path = find(bytes, start, "moov", "udta", "meta", "ilst", "tmpo", "data");
    if (path.isEmpty()) {
      return 0;
    }
    Box data = path.get(path.size() - 1);
    // The value follows its type and locale, and has one to eight bytes.
    long value = data.body() + 8;
    return data.end() > value && data.end() <= value + Long.BYTES
        ? (int) bigEndian(bytes, value, (int) (data.end() - value))
        : 0;
  }

  /** {@code tmpo} holds a whole number, so any other value is also stored as text. */
  private static Bytes tempoItems(String value) {
    Bytes items = new Bytes();
    String number = value.strip().replace(',', '.');
    if (number.matches("\\d{1,4}(\\.\\d*)?")) {
      long rounded = Math.round(Double.parseDouble(number));
      items.put(box("tmpo", data(INTEGER, new Bytes().bigEndian(rounded, 2))));
    }
    return number.matches("\\d{1,4}") ? items : items.put(freeform(Field.BPM.tag(), value));
  }

  private static Bytes freeform(String tag, String value) {
    // Names are case-sensitive, and by convention only the key's name is in lower case.
    String name = tag.equals(Field.INITIALKEY.tag()) ? tag : tag.toUpperCase(Locale.ROOT);
    Bytes body = box("mean", new Bytes().zeros(4).utf8("com.apple.iTunes"));
    body.put(box("name", new Bytes().zeros(4).utf8(name)));
    return box("----", body.put(data(TEXT, new Bytes().utf8(value))));
  }

  private static Bytes data(int type, Bytes value) {
    return box("data", new Bytes().bigEndian(type, 4).zeros(4).put(value));
  }

  private static Bytes box(String type, Bytes body) {
    return new Bytes().bigEndian(HEADER_BYTES + body.size(), 4).utf8(type).put(body);
  }

  /** Only metadata follows the insertion point, so the offsets of the samples stay valid. */
  private static void append(SeekableByteChannel file, Bytes added, String... types)
      throws IOException {
    FileBytes bytes = new FileBytes(file);
    List<Box> path = find(bytes, 0, types);
    if (path.isEmpty() || path.get(0).end() != bytes.size()) {
      throw new IllegalStateException("the MP4 file does not end with " + String.join("/", types));
    }
    long at = path.get(path.size() - 1).end();
    ByteBuffer rest = ByteBuffer.allocate(Math.toIntExact(bytes.size() - at));
    bytes.read(at, rest);
    new Bytes().put(added).put(rest.array()).writeAt(file, at);
    for (Box box : path) {
      new Bytes().bigEndian(box.end() - box.start() + added.size(), 4).writeAt(file, box.start());
    }
  }

  /** The nested boxes of these types, from the outermost one. Empty if any is missing. */
  private static List<Box> find(FileBytes bytes, long start, String... types) throws IOException {
    List<Box> path = new ArrayList<>();
    long at = start;
    long end = bytes.size();
    for (int siblings = 0; path.size() < types.length; siblings++) {
      if (at + HEADER_BYTES > end || siblings > MAX_SIBLINGS) {
        return List.of();
      }
      long stated = bigEndian(bytes, at, 4);
      long body = at + HEADER_BYTES + (stated == 1 ? Long.BYTES : 0);
      long size = stated == 1 ? bigEndian(bytes, at + HEADER_BYTES, Long.BYTES) : stated;
      if (size < body - at || size > end - at) {
        return List.of();
      }
      String type = types[path.size()];
      if (bytes.matches(at + 4, type)) {
        path.add(new Box(at, body, at + size));
        end = at + size;
        // The children of meta follow a version and flags, except in QuickTime files.
        at = body + (type.equals("meta") && bytes.uint32(body) == 0 ? 4 : 0);
      } else {
        at += size;
      }
    }
    return path;
  }

  private static long bigEndian(FileBytes bytes, long position, int count) throws IOException {
    long value = 0;
    for (int i = 0; i < count; i++) {
      value = (value << Byte.SIZE) | bytes.at(position + i);
    }
    return value;
  }
}
