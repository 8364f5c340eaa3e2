package io.stemline.audio.codec;

import io.stemline.audio.container.AudioByteRange;
import io.stemline.audio.container.Container;
import io.stemline.audio.container.FileBytes;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.jspecify.annotations.Nullable;

/**
 * All samples of a file, with gaps filled with silence and with the file's initial channel count.
 * The samples are read in sections that each have one sample rate. Most files have one section.
 */
final class DecodedBlocks implements Closeable {
  private final FileBytes bytes;
  private final @Nullable Integer audioStream;
  private final DecodeWarnings warnings;
  private final BitstreamDetector bitstream = new BitstreamDetector();
  private FrameTimeline timeline;
  private @Nullable FrameConverter converter;
  private int sourceChannels;
  private int sampleRate;
  private long silentFrames;
  private int frames;
  private int position;
  private double endS;
  private boolean ended;

  /** Takes ownership of the decoder. */
  DecodedBlocks(
      FileBytes bytes,
      FrameDecoder decoder,
      @Nullable Integer audioStream,
      DecodeWarnings warnings) {
    this.bytes = bytes;
    this.timeline = new FrameTimeline(decoder, warnings);
    this.audioStream = audioStream;
    this.warnings = warnings;
  }

  /** Decodes the first codec frame, which shows the format more reliably than a header does. */
  void start() throws IOException {
    advance();
    if (ended) {
      FrameDecoder decoder = timeline.decoder();
      Container container = decoder.demuxer().container();
      throw decoder.damaged() || !container.certain()
          ? container.unreadableError("no part of the audio can be decoded")
          : new TrackException(ErrorCode.EMPTY_AUDIO, "the audio stream holds no samples");
    }
  }

  /**
   * Seeks from the start to a position at or before the sample frame {@code frame}, and returns
   * that position. Only uncompressed PCM can seek, because a codec's output depends on earlier
   * packets and its timestamps may be imprecise.
   */
  long seekTowards(long frame) throws IOException {
    long reached = frame > frames ? timeline.decoder().seekExactly(frame) : -1;
    if (reached < 0) {
      return 0;
    }
    position = frames;
    endS = (double) reached / sampleRate;
    return reached;
  }

  /** The time of the first sample on the container's clock. Valid directly after {@link #start}. */
  double startS() {
    return timeline.startS();
  }

  boolean searchesForBitstream() {
    return sourceChannels == 2 && !bitstream.finished();
  }

  int sourceChannels() {
    return sourceChannels;
  }

  int channels() {
    return Math.min(2, sourceChannels);
  }

  /** The rate of the samples that come next. */
  int sampleRate() {
    return sampleRate;
  }

  boolean ended() {
    return ended;
  }

  /**
   * The samples up to the next change of sample rate. Closing the section does not close this
   * object.
   */
  AudioStream nextSection() {
    int sectionRate = sampleRate;
    return AudioStream.of(
        channels(), (block, offset, count) -> readAt(sectionRate, block, offset, count), () -> {});
  }

  private int readAt(int rate, float[][] block, int offset, int wanted) throws IOException {
    int done = 0;
    while (done < wanted && !ended && sampleRate == rate) {
      if (silentFrames > 0) {
        int count = (int) Math.min(wanted - done, silentFrames);
        for (int c = 0; c < channels(); c++) {
          Arrays.fill(block[c], offset + done, offset + done + count, 0);
        }
        silentFrames -= count;
        done += count;
      } else if (position < frames) {
        int count = Math.min(wanted - done, frames - position);
        Objects.requireNonNull(converter).copy(position, block, offset + done, count);
        if (searchesForBitstream()) {
          bitstream.inspect(block, offset + done, count);
        }
        position += count;
        done += count;
      } else {
        advance();
      }
    }
    return done;
  }

  private void advance() throws IOException {
    FrameTimeline.Piece piece;
    while ((piece = timeline.next()) == null) {
      timeline.decoder().reportEnd(endS);
      if (!openNextLink()) {
        ended = true;
        return;
      }
    }
    AVFrame frame = piece.frame();
    if (converter == null || !converter.accepts(frame)) {
      int count = frame.ch_layout().nb_channels();
      AudioLimits.checkChannels(count);
      if (sourceChannels == 0) {
        sourceChannels = count;
      }
      closeConverter();
      converter = new FrameConverter(frame, channels(), warnings);
    }
    frames = piece.to();
    position = piece.from();
    converter.load(frame, frames);
    sampleRate = frame.sample_rate();
    silentFrames = Math.round(piece.gapS() * sampleRate);
    if (silentFrames > 0) {
      warnings.addGap(endS, piece.gapS());
    }
    endS += (double) (silentFrames + frames - position) / sampleRate;
  }

  private boolean openNextLink() throws IOException {
    long start = timeline.decoder().demuxer().byteRange().end();
    while (start < bytes.size()) {
      try {
        FrameDecoder next =
            FrameDecoder.open(bytes, Demuxer.open(bytes, start, "", audioStream), warnings);
        timeline.close();
        timeline = new FrameTimeline(next, warnings);
        return true;
      } catch (TrackException e) {
        if (bytes.hasThrown(e) || e.failure().code() == ErrorCode.LIMIT_EXCEEDED) {
          throw e;
        }
        warnings.add("a chained part at %.3f s was left out: %s", endS, e.failure().cause());
        start = AudioByteRange.oggLink(bytes, start).end();
      }
    }
    return false;
  }

  private void closeConverter() {
    if (converter != null) {
      converter.close();
      converter = null;
    }
  }

  @Override
  public void close() {
    closeConverter();
    timeline.close();
  }
}
