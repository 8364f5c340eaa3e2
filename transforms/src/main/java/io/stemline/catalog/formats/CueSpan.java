package io.stemline.catalog.formats;

import io.stemline.catalog.formats.CueParser.File;
import io.stemline.catalog.formats.CueParser.Index;
import io.stemline.catalog.formats.CueParser.Track;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of a cue sheet's file that becomes one track. The spans of a file cover all its audio.
 *
 * @param pregap whether this is the audio before {@code track}, and not the track itself
 * @param start in CD frames
 * @param end in CD frames, exclusive; null for the end of the file
 */
record CueSpan(Track track, boolean pregap, long start, @Nullable Long end) {
  /**
   * Cuts a file at each INDEX 01, so that a pregap ends the previous track, as on a CD player.
   *
   * @param first the sheet's first track, before which a hidden track may lie
   */
  static List<CueSpan> of(File file, Track first) {
    List<Index> starts = file.indexes().stream().filter(index -> index.number() == 1).toList();
    List<CueSpan> spans = new ArrayList<>();
    if (starts.isEmpty()) {
      file.indexes().forEach(gap -> spans.add(new CueSpan(gap.track(), true, 0, null)));
    }
    long start = 0;
    for (int i = 0; i < starts.size(); i++) {
      Index index = starts.get(i);
      if (i == 0 && index.track().number() == first.number() && index.cdFrame() > 0) {
        start = index.cdFrame();
        spans.add(new CueSpan(first, true, 0, start));
      }
      Long end = i + 1 < starts.size() ? boundary(file, index, starts.get(i + 1)) : null;
      spans.add(new CueSpan(index.track(), false, start, end));
      start = end == null ? start : end;
    }
    return spans.stream().filter(span -> span.track().audio()).toList();
  }

  /** Next to a data track, a pregap stays with its own track, because it is of the same kind. */
  private static Long boundary(File file, Index previous, Index next) {
    if (previous.track().audio() && next.track().audio()) {
      return next.cdFrame();
    }
    return file.indexes().stream()
        .filter(index -> index.track().number() == next.track().number())
        .map(Index::cdFrame)
        .filter(cdFrame -> cdFrame > previous.cdFrame())
        .min(Long::compare)
        .orElseThrow();
  }
}
