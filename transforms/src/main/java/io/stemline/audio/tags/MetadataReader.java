package io.stemline.audio.tags;

import io.stemline.audio.container.Container;
import io.stemline.audio.container.FileBytes;
import io.stemline.audio.container.Tags;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVChapter;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/** Collects the metadata of an open input, within limits that every output format can hold. */
public final class MetadataReader {
  private static final int MAX_CHAPTERS = 10_000;
  private static final int MAX_TITLE_CHARACTERS = 255;

  /** A FLAC file has 16 MiB for all its comments. */
  private static final int MAX_TOTAL_CHARS = 1 << 20;

  private static final Pattern ISRC = Pattern.compile("[A-Za-z]{2}-?\\w{3}-?\\d{2}-?\\d{5}");
  private static final Pattern FRAMES = Pattern.compile("\\d{1,15}");

  private final AVFormatContext format;
  private final List<String> warnings = new ArrayList<>();

  private MetadataReader(AVFormatContext format) {
    this.format = format;
  }

  /**
   * Reads the metadata. Chapter times are on the container's clock.
   *
   * @param text the tags under the names that the demuxer gave them
   */
  public static Metadata read(
      AVFormatContext format,
      Container container,
      FileBytes bytes,
      Map<String, String> text,
      int sampleRate)
      throws IOException {
    MetadataReader reader = new MetadataReader(format);
    Map<String, String> tags = Field.normalise(withoutRiffSource(container, text));
    if (container.is("mov") && !tags.containsKey(Field.BPM.tag())) {
      int tempo = Mp4Tags.tempo(bytes, container.start());
      if (tempo > 0) {
        tags.put(Field.BPM.tag(), String.valueOf(tempo));
      }
    }
    String frames = tags.remove(Metadata.TIME_REFERENCE);
    Timecode timecode =
        frames != null && sampleRate > 0 && FRAMES.matcher(frames).matches()
            ? new Timecode(Long.parseLong(frames), sampleRate)
            : null;
    reader.limit(tags);
    Cover cover = reader.cover();
    return new Metadata(
        Collections.unmodifiableMap(tags),
        cover,
        reader.chapters(),
        timecode,
        List.copyOf(reader.warnings));
  }

  /**
   * In RIFF, the chunk {@code ISRC} names the supplier, although some taggers put the code there.
   */
  private static Map<String, String> withoutRiffSource(
      Container container, Map<String, String> text) {
    String value = text.get(Field.ISRC.tag());
    if (value == null || !container.is("wav", "w64", "avi") || ISRC.matcher(value).matches()) {
      return text;
    }
    Map<String, String> renamed = new TreeMap<>(text);
    renamed.remove(Field.ISRC.tag());
    renamed.putIfAbsent("source", value);
    return renamed;
  }

  private void limit(Map<String, String> tags) {
    long total = tags.entrySet().stream().mapToLong(MetadataReader::chars).sum();
    if (total > MAX_TOTAL_CHARS) {
      warnings.add(
          "the longest tags were not copied, because the tags exceed 1 million characters");
    }
    while (total > MAX_TOTAL_CHARS) {
      var longest = Collections.max(tags.entrySet(), Comparator.comparing(MetadataReader::chars));
      total -= chars(longest);
      tags.remove(longest.getKey());
    }
  }

  private static long chars(Map.Entry<String, String> tag) {
    return (long) tag.getKey().length() + tag.getValue().length();
  }

  /** The front cover, or else the first picture that can be copied. */
  private @Nullable Cover cover() {
    List<AVStream> pictures =
        IntStream.range(0, format.nb_streams())
            .mapToObj(format::streams)
            .filter(MetadataReader::isPicture)
            .sorted(Comparator.comparing(stream -> !isFront(stream)))
            .toList();
    for (AVStream picture : pictures) {
      AVPacket packet = picture.attached_pic();
      Optional<Cover> cover = Cover.of(packet.data().capacity(packet.size()).asByteBuffer());
      if (cover.isPresent()) {
        return cover.get();
      }
    }
    if (!pictures.isEmpty()) {
      warnings.add(
          "the cover art was not copied, because it is not a JPEG or PNG image of at most %s MiB"
              .formatted(Cover.MAX_BYTES >> 20));
    }
    return null;
  }

  private static boolean isPicture(AVStream stream) {
    int kinds = avformat.AV_DISPOSITION_ATTACHED_PIC | avformat.AV_DISPOSITION_TIMED_THUMBNAILS;
    return (stream.disposition() & kinds) == avformat.AV_DISPOSITION_ATTACHED_PIC
        && stream.attached_pic().size() > 0;
  }

  private static boolean isFront(AVStream picture) {
    return "Cover (front)".equals(Tags.read(picture.metadata()).get("comment"));
  }

  private List<Chapter> chapters() {
    List<Chapter> chapters = new ArrayList<>();
    for (int i = 0; i < Math.min(format.nb_chapters(), MAX_CHAPTERS); i++) {
      AVChapter chapter = format.chapters(i);
      double tickS = avutil.av_q2d(chapter.time_base());
      double startS = chapter.start() * tickS;
      // Where a format stores only the starts, the last chapter runs to the end of the audio.
      double endS = chapter.end() < chapter.start() ? Double.MAX_VALUE : chapter.end() * tickS;
      String title = Tags.read(chapter.metadata()).getOrDefault("title", "");
      int[] kept = title.codePoints().limit(MAX_TITLE_CHARACTERS).toArray();
      chapters.add(new Chapter(startS, endS, new String(kept, 0, kept.length)));
    }
    chapters.sort(Comparator.comparingDouble(Chapter::startS));
    return List.copyOf(chapters);
  }
}
