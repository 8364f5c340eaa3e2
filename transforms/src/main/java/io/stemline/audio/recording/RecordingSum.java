package io.stemline.audio.recording;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.tags.Metadata;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decodes one recording, or weighted sums of several recordings with the same rate and length. In a
 * stereo sum, a mono part is added to both channels. Parts that are all {@link Recording#padded}
 * may differ in length. Every error is a {@link TrackException}.
 */
public final class RecordingSum implements AudioStream {
  private final List<Part> parts = new ArrayList<>();
  private final boolean single;
  private final boolean padded;
  private final int signalChannels;
  private final AudioStream sums;

  private RecordingSum(
      Storage storage, List<Recording> recordings, Excerpt excerpt, float @Nullable [][] gains)
      throws TrackException {
    single = recordings.size() == 1;
    padded = arePadded(recordings);
    try {
      for (Recording recording : recordings) {
        parts.add(new Part(recording, storage, excerpt));
        if (parts.get(parts.size() - 1).decoder.first().sampleRate() != sampleRate()) {
          throw mismatch(recordings.get(0), recording, "sample rate");
        }
      }
    } catch (TrackException | RuntimeException e) {
      close();
      throw e;
    }
    int channels = parts.stream().mapToInt(Part::channels).max().orElseThrow();
    signalChannels = channels;
    List<AudioStream> streams =
        parts.stream().map(part -> Mixer.convertChannels(part, part.channels(), channels)).toList();
    sums = gains == null ? streams.get(0) : Mixer.signals(streams, channels, gains);
  }

  /** Opens the unweighted sum of the parts. */
  public static RecordingSum open(Storage storage, List<Recording> parts, Excerpt excerpt)
      throws TrackException {
    float[] ones = new float[parts.size()];
    Arrays.fill(ones, 1);
    return new RecordingSum(
        storage, parts, excerpt, ones.length == 1 ? null : new float[][] {ones});
  }

  /** Opens one weighted sum for each row of {@code gains}. The sums occupy consecutive channels. */
  public static RecordingSum open(
      Storage storage, List<Recording> parts, Excerpt excerpt, float[][] gains)
      throws TrackException {
    return new RecordingSum(storage, parts, excerpt, gains);
  }

  /** The error for two parts that cannot be summed. */
  public static TrackException mismatch(Recording one, Recording other, String property) {
    return new TrackException(
        ErrorCode.BAD_REFERENCE,
        "%s and %s cannot be added up, because they differ in %s".formatted(one, other, property));
  }

  /** Whether the shorter parts of a sum are extended with silence. */
  static boolean arePadded(List<Recording> parts) {
    return parts.stream().allMatch(part -> Boolean.TRUE.equals(part.padded()));
  }

  public int sampleRate() {
    return parts.get(0).decoder.first().sampleRate();
  }

  @Override
  public int channels() {
    return sums.channels();
  }

  /** The number of channels in one sum. */
  public int signalChannels() {
    return signalChannels;
  }

  /** The largest channel count of any part, before any downmix. */
  public int sourceChannels() {
    return parts.stream().mapToInt(part -> part.decoder.sourceChannels()).max().orElseThrow();
  }

  /** The largest {@link AudioDecoder#sourceBits} of any part. */
  public int sourceBits() {
    return parts.stream().mapToInt(part -> part.decoder.sourceBits()).max().orElseThrow();
  }

  /** The metadata of a single recording. A sum has none, as a part's describes only that part. */
  public Metadata metadata() {
    return single ? parts.get(0).decoder.first().metadata() : Metadata.NONE;
  }

  /** The decoders' warnings. The list is complete once the stream has ended. */
  public List<String> warnings() {
    return parts.stream().flatMap(Part::warnings).distinct().toList();
  }

  /** The value of the {@code audio_start_s} column, from the first recording. */
  public @Nullable Double audioStartS() {
    OptionalDouble startS = parts.get(0).decoder.first().audioStartS();
    return startS.isPresent() ? startS.getAsDouble() : null;
  }

  /** Whether two mono streams are joined because a file declares them to be a pair. */
  public boolean joinsDeclaredPair() {
    return parts.stream().anyMatch(part -> part.decoder.joinsDeclaredPair());
  }

  /** Whether the tags were converted from a code page other than the Western European one. */
  public boolean hasRecodedTags() {
    return single && parts.get(0).decoder.first().hasRecodedTags();
  }

  public OptionalDouble durationHintS() {
    return parts.get(0).decoder.first().durationHintS();
  }

  @Override
  public int read(float[][] block, int offset, int frames) throws IOException {
    long before = longestFrames();
    int count = sums.read(block, offset, frames);
    if (padded) {
      return (int) (longestFrames() - before);
    }
    for (int p = 1; count < frames && p < parts.size(); p++) {
      if (parts.get(p).decode(new float[2][1], 0, 1) > 0) {
        throw mismatch(parts.get(0).recording, parts.get(p).recording, "length");
      }
    }
    return count;
  }

  private long longestFrames() {
    long longest = 0;
    for (Part part : parts) {
      longest = Math.max(longest, part.decodedFrames);
    }
    return longest;
  }

  @Override
  public void close() {
    parts.forEach(Part::close);
  }

  /**
   * One recording of the sum. The first part sets the length, and the other parts must match it. A
   * padded part never ends.
   */
  private final class Part implements AudioStream {
    private final Recording recording;
    private final RecordingDecoder decoder;
    private final boolean isFirst = parts.isEmpty();
    private long decodedFrames;

    Part(Recording recording, Storage storage, Excerpt excerpt) throws TrackException {
      this.recording = recording;
      try {
        this.decoder = new RecordingDecoder(recording, storage, excerpt);
      } catch (TrackException e) {
        throw single ? e : recording.inputError(e);
      }
    }

    @Override
    public int channels() {
      return decoder.channels();
    }

    @Override
    public int read(float[][] block, int offset, int frames) throws TrackException {
      int count = decode(block, offset, frames);
      decodedFrames += count;
      if (padded) {
        for (int c = 0; c < channels(); c++) {
          Arrays.fill(block[c], offset + count, offset + frames, 0);
        }
        return frames;
      }
      if (count < frames && !isFirst) {
        throw mismatch(parts.get(0).recording, recording, "length");
      }
      return count;
    }

    /** Reports padding of a second or more, which may mean that a file is incomplete. */
    Stream<String> warnings() {
      long paddingS = padded ? (longestFrames() - decodedFrames) / sampleRate() : 0;
      String warning = "%s ends %s s before the longest stem, and was padded with silence";
      return paddingS == 0
          ? decoder.warnings()
          : Stream.concat(decoder.warnings(), Stream.of(warning.formatted(recording, paddingS)));
    }

    int decode(float[][] block, int offset, int frames) throws TrackException {
      try {
        return decoder.read(block, offset, frames);
      } catch (IOException e) {
        throw single ? TrackException.fromReadError(e) : recording.inputError(e);
      }
    }

    @Override
    public void close() {
      decoder.close();
    }
  }
}
