package io.stemline.audio.codec;

import io.stemline.audio.container.FileBytes;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.io.Closeable;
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
  private final DecodedBlocks runs;
  private final DecodeWarnings warnings;
  private final Map<String, String> tags;
  private final int sampleRate;
  private final long firstFrame;
  private final long endFrame;
  private final OptionalDouble durationHintS;
  private final float[][] opening;
  private AudioStream run;
  private long position;
  private boolean closed;

  private AudioDecoder(
      SeekableByteChannel channel,
      DecodedBlocks runs,
      DecodeWarnings warnings,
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
    opening = new float[runs.channels()][1];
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
    Closeable opened = bytes;
    try {
      if (!(excerpt.offsetS() >= 0)) {
        throw new IllegalArgumentException("offset " + excerpt.offsetS() + " s is not 0 or more");
      }
      Libav.load();
      FileBytes file = new FileBytes(bytes);
      Demuxer demuxer = Demuxer.open(file, 0, fileName, audioStream);
      OptionalDouble hintS = excerptHintS(demuxer.fileDurationHintS(file.size()), excerpt);
      if (hintS.orElse(0) > AudioLimits.MAX_DURATION_S) {
        refuseIfTrulyLong(demuxer);
        demuxer = Demuxer.open(file, 0, fileName, audioStream);
        hintS = OptionalDouble.empty();
      }
      DecodeWarnings warnings = new DecodeWarnings();
      FrameDecoder frames = FrameDecoder.open(file, demuxer, warnings);
      DecodedBlocks runs = new DecodedBlocks(file, frames, audioStream, warnings);
      opened = runs;
      Map<String, String> tags = demuxer.tags();
      runs.start();
      AudioDecoder decoder = new AudioDecoder(bytes, runs, warnings, tags, excerpt, hintS);
      opened = decoder;
      decoder.skipToExcerpt();
      return decoder;
    } catch (IOException | RuntimeException | Error e) {
      try (bytes) {
        opened.close();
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
    int wanted = (int) Math.min(frames, endFrame - position);
    if (wanted == 0) {
      return 0;
    }
    int early = 0;
    if (position == firstFrame) {
      for (int c = 0; c < opening.length; c++) {
        block[c][offset] = opening[c][0];
      }
      early = 1;
    }
    int count = early + pull(block, offset + early, wanted - early);
    position += count;
    if (position - firstFrame > (long) AudioLimits.MAX_DURATION_S * sampleRate) {
      throw AudioLimits.tooLong();
    }
    return count;
  }

  /** Reads up to the excerpt's first frame, and that frame too, to be sure that there is one. */
  private void skipToExcerpt() throws IOException {
    if (endFrame <= firstFrame) {
      throw new TrackException(ErrorCode.EMPTY_AUDIO, "the excerpt is shorter than one frame");
    }
    if (firstFrame > 0) {
      position = runs.jumpTowards(firstFrame);
      float[][] discarded = new float[channels()][SKIP_BLOCK_FRAMES];
      for (int count = 1; position < firstFrame && count > 0; position += count) {
        count = pull(discarded, 0, (int) Math.min(SKIP_BLOCK_FRAMES, firstFrame - position));
      }
    }
    if (pull(opening, 0, 1) == 0) {
      throw new TrackException(
          ErrorCode.EMPTY_AUDIO,
          String.format(
              Locale.ROOT,
              "the excerpt starts after the audio, which ends at %.3f s",
              (double) position / sampleRate));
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
