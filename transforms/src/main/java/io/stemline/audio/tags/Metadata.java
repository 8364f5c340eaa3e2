package io.stemline.audio.tags;

import io.stemline.audio.container.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Everything besides the samples that passes from an input to its stems.
 *
 * @param tags text under lower-case names, which are the same for all formats
 * @param chapters in order of their start
 * @param warnings says what the input has that its stems will not have
 */
public record Metadata(
    Map<String, String> tags,
    @Nullable Cover cover,
    List<Chapter> chapters,
    @Nullable Timecode timecode,
    List<String> warnings) {
  public static final Metadata NONE = of(Map.of());

  static final String STEM = "stem";
  static final String TIME_REFERENCE = "time_reference";

  /** ID3v2 and MP4 count chapters in one byte. */
  private static final int MAX_CHAPTERS = 255;

  public static Metadata of(Map<String, String> tags) {
    return new Metadata(Tags.portable(tags), null, List.of(), null, List.of());
  }

  /**
   * The metadata of a track's stems.
   *
   * @param catalogTags tags that replace those of the input
   * @param durationS the length of the decoded audio, to which the chapters are cut
   */
  public Metadata forStems(Map<String, String> catalogTags, double durationS) {
    List<Chapter> cut =
        chapters.stream()
            .filter(chapter -> chapter.overlaps(durationS))
            .map(chapter -> chapter.cutTo(durationS))
            .toList();
    // In an album image, each track of the cue sheet is also a chapter.
    boolean ownTrack = !catalogTags.isEmpty() && cut.size() == 1;
    List<String> lost = new ArrayList<>(warnings);
    if (cut.size() > MAX_CHAPTERS) {
      lost.add("only the first %s of %s chapters were copied".formatted(MAX_CHAPTERS, cut.size()));
    }
    List<Chapter> kept = cut.subList(0, ownTrack ? 0 : Math.min(cut.size(), MAX_CHAPTERS));
    return new Metadata(Tags.forStems(tags, catalogTags), cover, kept, timecode, lost);
  }

  /** Adds the tag that names the stem. */
  public Metadata withStem(String name) {
    Map<String, String> named = new TreeMap<>(tags);
    named.put(STEM, name);
    return new Metadata(named, cover, chapters, timecode, warnings);
  }

  /**
   * The metadata of an excerpt that starts at this sample frame.
   *
   * @param clockStartS the time of the recording's first sample on the chapters' clock
   */
  public Metadata from(long frame, int sampleRate, double clockStartS) {
    double startS = clockStartS + (double) frame / sampleRate;
    return new Metadata(
        tags,
        cover,
        chapters.stream().map(chapter -> chapter.earlierBy(startS)).toList(),
        timecode == null ? null : new Timecode(timecode.framesAt(sampleRate) + frame, sampleRate),
        warnings);
  }

  public boolean isEmpty() {
    return tags.isEmpty() && cover == null && chapters.isEmpty() && timecode == null;
  }

  /** The tags to write, with the timecode as a tag for the formats that have no field for it. */
  SortedMap<String, String> text(int sampleRate) {
    SortedMap<String, String> text = new TreeMap<>(tags);
    // A zero would end the text early, or split it into several values.
    text.replaceAll((name, value) -> value.replace('\0', ' '));
    text.values().removeIf(String::isEmpty);
    if (timecode != null) {
      text.put(TIME_REFERENCE, String.valueOf(timecode.framesAt(sampleRate)));
    }
    return text;
  }
}
