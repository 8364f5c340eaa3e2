package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVChannelLayout;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * The audio streams of a file. Indexes count audio streams only, from zero.
 *
 * @param selected the stream that the decoder reads
 * @param declaredPair the left and the right stream, if the file labels the selected mono stream
 *     and its neighbour as such; otherwise empty
 */
public record AudioStreams(int count, int selected, List<Integer> declaredPair) {
  private enum Side {
    LEFT,
    RIGHT,
    NEITHER
  }

  static AudioStreams of(List<AVStream> audio, int selected) {
    int direction = side(audio.get(selected)) == Side.LEFT ? 1 : -1;
    for (int other : new int[] {selected + direction, selected - direction}) {
      int left = direction > 0 ? selected : other;
      int right = direction > 0 ? other : selected;
      if (other >= 0 && other < audio.size() && isPair(audio.get(left), audio.get(right))) {
        return new AudioStreams(audio.size(), selected, List.of(left, right));
      }
    }
    return new AudioStreams(audio.size(), selected, List.of());
  }

  private static boolean isPair(AVStream left, AVStream right) {
    return side(left) == Side.LEFT
        && side(right) == Side.RIGHT
        && left.codecpar().sample_rate() == right.codecpar().sample_rate();
  }

  /** MOV and MXF label a stream's channel. Matroska cannot, so the stream's title counts too. */
  private static Side side(AVStream stream) {
    AVChannelLayout layout = stream.codecpar().ch_layout();
    if (layout.nb_channels() != 1) {
      return Side.NEITHER;
    }
    return switch (avutil.av_channel_layout_channel_from_index(layout, 0)) {
      case avutil.AV_CHAN_FRONT_LEFT, avutil.AV_CHAN_STEREO_LEFT -> Side.LEFT;
      case avutil.AV_CHAN_FRONT_RIGHT, avutil.AV_CHAN_STEREO_RIGHT -> Side.RIGHT;
      default -> sideInTitle(stream);
    };
  }

  private static Side sideInTitle(AVStream stream) {
    String title = Libav.entries(stream.metadata()).getOrDefault("title", "");
    return switch (title.strip().toLowerCase(Locale.ROOT)) {
      case "l", "left" -> Side.LEFT;
      case "r", "right" -> Side.RIGHT;
      default -> Side.NEITHER;
    };
  }

  /** Whether the selected stream is a stem file's mix, which contains all the other streams. */
  boolean isMixOfStemFile(String fileName) {
    return selected == 0 && fileName.toLowerCase(Locale.ROOT).endsWith(".stem.mp4");
  }

  /** The warning for a track that reads only the streams {@code used}, if the file has others. */
  public Optional<String> leftOutWarning(List<Integer> used) {
    if (used.size() >= count) {
      return Optional.empty();
    }
    String others =
        IntStream.range(0, count)
            .filter(index -> !used.contains(index))
            .mapToObj(Integer::toString)
            .collect(Collectors.joining(", "));
    return Optional.of(
        "the file has %s audio streams, and %s left out: choose a stream with --audio-stream, or join two mono streams with --audio-stream 0,1"
            .formatted(
                count,
                count - used.size() == 1
                    ? "stream " + others + " was"
                    : "streams " + others + " were"));
  }
}
