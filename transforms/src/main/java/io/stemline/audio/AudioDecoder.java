package io.stemline.audio;

import io.stemline.dsp.AudioStream;
import io.stemline.dsp.Excerpt;
import io.stemline.error.ErrorCode;
import io.stemline.error.TrackException;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SeekableByteChannel;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * The sound of an audio or video file, gapless, at one rate and on one or two channels. A fault of
 * the file is a {@link TrackException}; whatever the channel throws comes out as it is.
 *
 * <p>A decoder serves one thread at a time. Any number may be open.
 */
public final class AudioDecoder implements AudioStream {
  private static final int SKIP_BLOCK_FRAMES = 8192;

  private final SeekableByteChannel channel;
  private final DecodedRuns runs;
  private final Warnings warnings;
  private final Map<String, String> tags;
  private final int sampleRate;
  private final long firstFrame;
  private final long endFrame;
  private final OptionalDouble durationHintS;
  private AudioStream run;
  private long position;
  private boolean closed;

  private AudioDecoder(
      SeekableByteChannel channel,
      DecodedRuns runs,
      Warnings warnings,
      Map<String, String> tags,
      Excerpt excerpt,
      OptionalDouble durationHintS) {
    this.channel = channel;
    this.runs = runs;
    this.warnings = warnings;
    this.tags = tags;
    this.durationHintS = durationHintS;
    sampleRate = runs.sampleRate();
    run = runs.nextRun();
    firstFrame = Math.round(excerpt.offsetS() * sampleRate);
    Double durationS = excerpt.durationS();
    long length = durationS == null ? Long.MAX_VALUE : Math.round(durationS * sampleRate);
    endFrame = firstFrame + Math.min(length, Long.MAX_VALUE - firstFrame);
  }

  /**
   * Opens a file and decodes its first samples.
   *
   * @param bytes closed with the decoder, or at once if this fails
   * @param fileName a hint, used only when the content shows no format
   * @param audioStream counts the audio streams from 0; null for the first that is marked as the
   *     default, or else the first
   * @param excerpt its offset and duration are each rounded to the nearest frame
   */
  public static AudioDecoder open(
      SeekableByteChannel bytes, String fileName, @Nullable Integer audioStream, Excerpt excerpt)
      throws IOException {
    DecodedRuns runs = null;
    try {
      if (!(excerpt.offsetS() >= 0)) {
        throw new IllegalArgumentException("offset " + excerpt.offsetS() + " s is not 0 or more");
      }
      Ffmpeg.load();
      FileBytes file = new FileBytes(bytes);
      Demuxer demuxer = Demuxer.open(file, 0, fileName, audioStream);
      OptionalDouble hintS = excerptHintS(demuxer.fileDurationHintS(file.size()), excerpt);
      if (hintS.orElse(0) > AudioLimits.MAX_DURATION_S) {
        refuseIfTrulyLong(demuxer);
        demuxer = Demuxer.open(file, 0, fileName, audioStream);
        hintS = OptionalDouble.empty();
      }
      Warnings warnings = new Warnings();
      FrameDecoder frames = FrameDecoder.open(file, demuxer, warnings);
      runs = new DecodedRuns(file, frames, audioStream, warnings);
      Map<String, String> tags = demuxer.tags();
      runs.start();
      return new AudioDecoder(bytes, runs, warnings, tags, excerpt, hintS);
    } catch (IOException | RuntimeException | Error e) {
      if (runs != null) {
        runs.close();
      }
      try {
        bytes.close();
      } catch (IOException alsoFailed) {
        if (!alsoFailed.equals(e)) {
          e.addSuppressed(alsoFailed);
        }
      }
      throw e;
    }
  }

  /** A header may lie, so the packets must bear it out. Closes the demuxer. */
  private static void refuseIfTrulyLong(Demuxer demuxer) throws IOException {
    try (demuxer) {
      if (demuxer.sampledDurationS() > AudioLimits.MAX_DURATION_S / 2.0) {
        throw AudioLimits.tooLong();
      }
    }
  }

  private static OptionalDouble excerptHintS(OptionalDouble wholeS, Excerpt excerpt) {
    Double durationS = excerpt.durationS();
    double restS = wholeS.orElse(0) - excerpt.offsetS();
    if (restS <= 0) {
      return OptionalDouble.empty();
    }
    return OptionalDouble.of(durationS == null ? restS : Math.min(restS, durationS));
  }

  /** The rate that the file starts with. Parts at another rate are converted to it. */
  public int sampleRate() {
    return sampleRate;
  }

  /** 1 or 2. More are mixed down to stereo, with the centre kept. */
  @Override
  public int channels() {
    return runs.channels();
  }

  /** The count of channels that the file starts with. */
  public int sourceChannels() {
    return runs.sourceChannels();
  }

  /** The tags, under FFmpeg's common names in lower case: "title", "artist", "album" and so on. */
  public Map<String, String> tags() {
    return tags;
  }

  /** What was mixed down, repaired or lost. The list is complete once the stream has ended. */
  public List<String> warnings() {
    return warnings.list();
  }

  /** The likely length of what will be read. It comes from the header, which may be wrong. */
  public OptionalDouble durationHintS() {
    return durationHintS;
  }

  @Override
  public int read(float[][] block, int offset, int frames) throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    if (frames == 0) {
      return 0;
    }
    skipToExcerpt();
    int count = pull(block, offset, (int) Math.max(0, Math.min(frames, endFrame - position)));
    if (position <= firstFrame) {
      throw new TrackException(
          ErrorCode.EMPTY_AUDIO,
          runs.ended()
              ? String.format(
                  Locale.ROOT,
                  "the excerpt starts after the audio, which ends at %.3f s",
                  (double) position / sampleRate)
              : "the excerpt is shorter than one frame");
    }
    if (position - firstFrame > (long) AudioLimits.MAX_DURATION_S * sampleRate) {
      throw AudioLimits.tooLong();
    }
    return count;
  }

  /** Decodes and discards: a seek would land by timestamps, and without the codec's history. */
  private void skipToExcerpt() throws IOException {
    if (position < firstFrame) {
      float[][] discarded = new float[channels()][SKIP_BLOCK_FRAMES];
      int count = 1;
      while (position < firstFrame && count > 0) {
        count = pull(discarded, 0, (int) Math.min(SKIP_BLOCK_FRAMES, firstFrame - position));
      }
    }
  }

  private int pull(float[][] block, int offset, int frames) throws IOException {
    int done = run.read(block, offset, frames);
    while (done < frames && !runs.ended()) {
      int rate = runs.sampleRate();
      if (rate != sampleRate) {
        warnings.note("a part at %d Hz was converted to the first part's %d Hz", rate, sampleRate);
      }
      run.close();
      run = Resampler.of(runs.nextRun(), rate, sampleRate);
      done += run.read(block, offset + done, frames - done);
    }
    position += done;
    return done;
  }

  @Override
  public void close() throws IOException {
    if (!closed) {
      closed = true;
      try (channel;
          runs) {
        run.close();
      }
    }
  }
}
