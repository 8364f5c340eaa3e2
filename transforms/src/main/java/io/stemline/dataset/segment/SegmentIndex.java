package io.stemline.dataset.segment;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The file that describes a track's pack, in which its cuts lie end to end.
 *
 * @param id changes whenever the pack does
 * @param kin keys that it shares with other forms of its song; the first is the most lasting
 * @param labels those that it had when it was separated
 * @param dropped counts of segments, by the filter that dropped them
 */
public record SegmentIndex(
    int formatVersion,
    String id,
    List<String> kin,
    @Nullable String madeBy,
    Map<String, String> labels,
    List<String> stems,
    List<Segment> cuts,
    Map<String, Long> dropped) {
  public static final String FILE_NAME = "cuts.json";
  public static final String PACK_NAME = "cuts.bin";
  public static final int FORMAT_VERSION = 1;

  /**
   * A segment, or a whole track.
   *
   * @param number counts dropped segments too
   * @param gain what the samples in the pack have been multiplied by
   * @param levels before that gain
   */
  public record Segment(
      int number, double offsetS, long frames, float gain, Loudness levels, List<Member> pieces) {}

  /** The bytes of one audio file in the pack: a stem's or the mixture's. */
  public record Member(String name, long start, long bytes) {}
}
