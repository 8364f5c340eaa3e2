package io.stemline.audio.recording;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.codec.AudioStreams;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Decodes a recording: one audio stream, or two mono streams as the left and right channels. Two
 * streams are joined if the recording names both, or if the file declares them to be a pair. A left
 * and a right file are joined too. If either of those files is stereo, it has been panned already,
 * and both of its channels are added.
 */
final class RecordingDecoder implements AudioStream {
  /** Matroska rounds timestamps to milliseconds. */
  private static final double START_TOLERANCE_S = 0.0015;

  private final Recording recording;
  private final List<AudioDecoder> decoders = new ArrayList<>();
  private final List<String> leftOut = new ArrayList<>();
  private final long[] decodedFrames = new long[2];
  private float[][] sideBlock = new float[2][0];

  RecordingDecoder(Recording recording, Storage storage, Excerpt excerpt) throws TrackException {
    this.recording = recording;
    try {
      Integer right = recording.rightStream();
      if (right != null) {
        openPair(Objects.requireNonNull(recording.stream()), right, storage, excerpt);
        return;
      }
      decoders.add(recording.open(storage, excerpt));
      if (recording.right() != null) {
        openRightFile(recording.right(), storage, excerpt);
        return;
      }
      AudioStreams streams = first().audioStreams();
      List<Integer> pair = streams.declaredPair();
      if (recording.stream() == null && !pair.isEmpty()) {
        streams.leftOutWarning(pair).ifPresent(leftOut::add);
        close();
        decoders.clear();
        openPair(pair.get(0), pair.get(1), storage, excerpt);
      }
    } catch (TrackException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private void openRightFile(Recording right, Storage storage, Excerpt excerpt)
      throws TrackException {
    decoders.add(right.open(storage, excerpt));
    if (first().sampleRate() != decoders.get(1).sampleRate()) {
      throw new TrackException(
          ErrorCode.BAD_REFERENCE,
          "the left and right files cannot be joined into stereo, because their sample rates are %d and %d Hz"
              .formatted(first().sampleRate(), decoders.get(1).sampleRate()));
    }
  }

  private void openPair(int left, int right, Storage storage, Excerpt excerpt)
      throws TrackException {
    for (int stream : List.of(left, right)) {
      decoders.add(
          new Recording(recording.location(), stream, recording.file()).open(storage, excerpt));
    }
    String obstacle = obstacleToJoining(decoders.get(0), decoders.get(1));
    if (obstacle != null) {
      throw new TrackException(
          ErrorCode.NOT_AUDIO,
          "audio streams %d and %d cannot be joined into stereo, because %s; select one stream with --audio-stream"
              .formatted(left, right, obstacle));
    }
  }

  private static @Nullable String obstacleToJoining(AudioDecoder left, AudioDecoder right) {
    if (left.sourceChannels() != 1 || right.sourceChannels() != 1) {
      return "they have %d and %d channels and must both be mono"
          .formatted(left.sourceChannels(), right.sourceChannels());
    }
    if (left.sampleRate() != right.sampleRate()) {
      return "their sample rates are %d and %d Hz".formatted(left.sampleRate(), right.sampleRate());
    }
    double apartS = Math.abs(left.clockStartS() - right.clockStartS());
    return apartS > START_TOLERANCE_S
        ? String.format(Locale.ROOT, "they start %.3f s apart", apartS)
        : null;
  }

  /** The decoder of the only stream, or of the left one. It supplies the rate and the tags. */
  AudioDecoder first() {
    return decoders.get(0);
  }

  @Override
  public int channels() {
    return decoders.size() == 1 ? first().channels() : 2;
  }

  boolean joinsDeclaredPair() {
    return decoders.size() == 2 && recording.rightStream() == null && recording.right() == null;
  }

  int sourceBits() {
    return decoders.stream().mapToInt(AudioDecoder::sourceBits).max().orElseThrow();
  }

  int sourceChannels() {
    return decoders.size() == 1 ? first().sourceChannels() : 2;
  }

  /** The list is complete once the stream has ended. */
  Stream<String> warnings() {
    Stream<String> decoding =
        Stream.concat(
            leftOut.stream(), decoders.stream().flatMap(decoder -> decoder.warnings().stream()));
    long excess = decodedFrames[0] - decodedFrames[1];
    if (excess == 0) {
      return decoding;
    }
    String padded =
        String.format(
            Locale.ROOT,
            "one of the joined streams is shorter: the %s channel ends with %.3f s of added silence",
            excess > 0 ? "right" : "left",
            (double) Math.abs(excess) / first().sampleRate());
    return Stream.concat(decoding, Stream.of(padded));
  }

  @Override
  public int read(float[][] block, int offset, int frames) throws IOException {
    if (decoders.size() == 1) {
      return first().read(block, offset, frames);
    }
    if (first().channels() > 1 || decoders.get(1).channels() > 1) {
      return readPanned(block, offset, frames);
    }
    int longest = 0;
    for (int c = 0; c < 2; c++) {
      int count = decoders.get(c).read(new float[][] {block[c]}, offset, frames);
      Arrays.fill(block[c], offset + count, offset + frames, 0);
      decodedFrames[c] += count;
      longest = Math.max(longest, count);
    }
    return longest;
  }

  private int readPanned(float[][] block, int offset, int frames) throws IOException {
    if (sideBlock[0].length < frames) {
      sideBlock = new float[2][frames];
    }
    Arrays.fill(block[0], offset, offset + frames, 0);
    Arrays.fill(block[1], offset, offset + frames, 0);
    int longest = 0;
    for (int side = 0; side < 2; side++) {
      AudioDecoder decoder = decoders.get(side);
      int count = decoder.read(sideBlock, 0, frames);
      for (int c = 0; c < decoder.channels(); c++) {
        float[] target = block[decoder.channels() == 1 ? side : c];
        for (int i = 0; i < count; i++) {
          target[offset + i] += sideBlock[c][i];
        }
      }
      decodedFrames[side] += count;
      longest = Math.max(longest, count);
    }
    return longest;
  }

  @Override
  public void close() {
    for (AudioDecoder decoder : decoders) {
      try {
        decoder.close();
      } catch (IOException e) {
        LoggerFactory.getLogger(RecordingDecoder.class).debug("{} did not close", recording, e);
      }
    }
  }
}
