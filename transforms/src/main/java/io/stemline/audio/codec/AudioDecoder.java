package io.stemline.audio.codec;

import io.stemline.audio.container.FileBytes;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.tags.Metadata;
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
 * Decodes an audio or video file to gapless samples, at one sample rate and on one or two channels.
 * An invalid file causes a {@link TrackException}. Exceptions from the byte channel propagate
 * unchanged.
 *
 * <p>A decoder is not thread-safe, but any number of decoders may be open at once.
 */
public final class AudioDecoder implements AudioStream {
  private static final int SKIP_BLOCK_FRAMES = 8192;

  private final SeekableByteChannel channel;
  private final DecodedBlocks blocks;
  private final DecodeWarnings warnings;
  private final SourceHeader header;
  private final double clockStartS;
  private final int sampleRate;
  private final long firstFrame;
  private final long endFrame;
  private final OptionalDouble durationHintS;
  private final float[][] firstSamples;
  private AudioStream section;
  private long position;
  private boolean closed;

  private AudioDecoder(
      SeekableByteChannel channel,
      DecodedBlocks blocks,
      DecodeWarnings warnings,
      SourceHeader header,
      Excerpt excerpt,
      OptionalDouble durationHintS) {
    this.channel = channel;
    this.blocks = blocks;
    this.warnings = warnings;
    this.header = header;
    clockStartS = blocks.startS();
    this.durationHintS = durationHintS;
    sampleRate = blocks.sampleRate();
    section = blocks.nextSection();
    firstSamples = new float[blocks.channels()][1];
    firstFrame = Math.round(excerpt.offsetS() * sampleRate);
    long length = excerpt.frames(sampleRate);
    endFrame = firstFrame + Math.min(length, Long.MAX_VALUE - firstFrame);
  }

  /**
   * Opens a file and decodes its first samples.
   *
   * @param bytes closed with the decoder, or immediately if opening fails
   * @param fileName a hint, used only when the format cannot be detected from the content
   * @param audioStream the zero-based index among the audio streams; null selects the first stream
   *     that is marked as the default, or else the first stream
   * @param excerpt the offset and the duration are each rounded to the nearest sample frame
   */
  public static AudioDecoder open(
      SeekableByteChannel bytes, String fileName, @Nullable Integer audioStream, Excerpt excerpt)
      throws IOException {
    return open(bytes, null, fileName, audioStream, excerpt);
  }

  /** Opens a file, and reuses the caller's cached view of {@code bytes} if there is one. */
  static AudioDecoder open(
      SeekableByteChannel bytes,
      @Nullable FileBytes cached,
      String fileName,
      @Nullable Integer audioStream,
      Excerpt excerpt)
      throws IOException {
    Closeable opened = bytes;
    try {
      if (!(excerpt.offsetS() >= 0)) {
        throw new IllegalArgumentException("offset " + excerpt.offsetS() + " s is not 0 or more");
      }
      Libav.load();
      FileBytes file = cached != null ? cached : new FileBytes(bytes);
      Demuxer demuxer = Demuxer.open(file, 0, fileName, audioStream);
      OptionalDouble hintS = excerptHintS(demuxer.fileDurationHintS(file.size()), excerpt);
      if (hintS.orElse(0) > AudioLimits.MAX_DURATION_S) {
        rejectIfTooLong(demuxer);
        demuxer = Demuxer.open(file, 0, fileName, audioStream);
        hintS = OptionalDouble.empty();
      }
      DecodeWarnings warnings = new DecodeWarnings();
      FrameDecoder frames = FrameDecoder.open(file, demuxer, warnings);
      DecodedBlocks blocks = new DecodedBlocks(file, frames, audioStream, warnings);
      opened = blocks;
      SourceHeader header = SourceHeader.read(file, fileName, demuxer);
      header.tags().warnings().forEach(text -> warnings.add("%s", text));
      AudioStreams streams = header.audioStreams();
      if (audioStream == null && !streams.isMixOfStemFile(fileName)) {
        streams
            .leftOutWarning(List.of(streams.selected()))
            .ifPresent(text -> warnings.add("%s", text));
      }
      blocks.start();
      AudioDecoder decoder = new AudioDecoder(bytes, blocks, warnings, header, excerpt, hintS);
      opened = decoder;
      header.warnIfClocksDiffer(decoder.clockStartS, excerpt, warnings);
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

  /** Checks the duration against the packets, because a header may be wrong. Closes the demuxer. */
  private static void rejectIfTooLong(Demuxer demuxer) throws IOException {
    try (demuxer) {
      if (demuxer.sampledDurationS() > AudioLimits.MAX_DURATION_S / 2.0) {
        throw AudioLimits.tooLong();
      }
    }
  }

  private static OptionalDouble excerptHintS(OptionalDouble totalS, Excerpt excerpt) {
    Double durationS = excerpt.durationS();
    double remainingS = totalS.orElse(0) - excerpt.offsetS();
    if (remainingS <= 0) {
      return OptionalDouble.empty();
    }
    return OptionalDouble.of(durationS == null ? remainingS : Math.min(remainingS, durationS));
  }

  /**
   * The seconds from the first picture to the stream's first sample, whatever the excerpt. The
   * value is negative if the audio starts first, and empty if the file has no video.
   */
  public OptionalDouble audioStartS() {
    return header.afterPictureS(clockStartS);
  }

  /** The time of the stream's first sample on the clock that all streams of the file share. */
  public double clockStartS() {
    return clockStartS;
  }

  public AudioStreams audioStreams() {
    return header.audioStreams();
  }

  /** Whether a short gap was filled so far, or a gapless tag removed samples. */
  boolean retimed() {
    return warnings.retimed();
  }

  boolean searchesForBitstream() {
    return blocks.searchesForBitstream();
  }

  /** The sample rate at the start of the file. Later parts are resampled to this rate. */
  public int sampleRate() {
    return sampleRate;
  }

  /** 1 or 2. More channels are downmixed to stereo, and the centre channel is kept. */
  @Override
  public int channels() {
    return blocks.channels();
  }

  /** The number of channels at the start of the file, before any downmix. */
  public int sourceChannels() {
    return blocks.sourceChannels();
  }

  /** The bits that hold a stored sample: 16, 24, or 32 for floats and wider. 0 if it is lossy. */
  public int sourceBits() {
    return header.bits();
  }

  /** The tags, under FFmpeg's common names in lower case: "title", "artist", "album" and so on. */
  public Map<String, String> tags() {
    return header.metadata().tags();
  }

  /** The tags, cover art, chapters and timecode. Times count from the start of the excerpt. */
  public Metadata metadata() {
    // Without a picture, players count from the first sample, whatever its timestamp.
    double originS = header.pictureStartS().isPresent() ? clockStartS : 0;
    return header.metadata().from(firstFrame, sampleRate, originS);
  }

  /** Whether the tags were converted from a code page other than the Western European one. */
  public boolean hasRecodedTags() {
    return header.tags().recoded();
  }

  /**
   * Reports what was downmixed, repaired or lost. The list is complete once the stream has ended.
   */
  public List<String> warnings() {
    return warnings.list();
  }

  /** The expected duration of the excerpt. The value comes from the header, which may be wrong. */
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
    int prefetched = 0;
    if (position == firstFrame) {
      for (int c = 0; c < firstSamples.length; c++) {
        block[c][offset] = firstSamples[c][0];
      }
      prefetched = 1;
    }
    int count = prefetched + readSections(block, offset + prefetched, wanted - prefetched);
    position += count;
    if (position - firstFrame > (long) AudioLimits.MAX_DURATION_S * sampleRate) {
      throw AudioLimits.tooLong();
    }
    return count;
  }

  /**
   * Skips to the excerpt and reads its first sample frame, to check that the excerpt is not empty.
   */
  private void skipToExcerpt() throws IOException {
    if (endFrame <= firstFrame) {
      throw new TrackException(ErrorCode.EMPTY_AUDIO, "the excerpt is shorter than one sample");
    }
    if (firstFrame > 0) {
      position = blocks.seekTowards(firstFrame);
      float[][] discarded = new float[channels()][SKIP_BLOCK_FRAMES];
      for (int count = 1; position < firstFrame && count > 0; position += count) {
        count =
            readSections(discarded, 0, (int) Math.min(SKIP_BLOCK_FRAMES, firstFrame - position));
      }
    }
    if (readSections(firstSamples, 0, 1) == 0) {
      throw new TrackException(
          ErrorCode.EMPTY_AUDIO,
          String.format(
              Locale.ROOT,
              "the excerpt starts after the audio, which ends at %.3f s",
              (double) position / sampleRate));
    }
  }

  private int readSections(float[][] block, int offset, int frames) throws IOException {
    int done = section.read(block, offset, frames);
    while (done < frames && !blocks.ended()) {
      int rate = blocks.sampleRate();
      if (rate != sampleRate) {
        warnings.add("a part at %d Hz was converted to the first part's %d Hz", rate, sampleRate);
      }
      section.close();
      section = Resampler.of(blocks.nextSection(), rate, sampleRate);
      done += section.read(block, offset + done, frames - done);
    }
    return done;
  }

  @Override
  public void close() throws IOException {
    if (!closed) {
      closed = true;
      try (channel;
          blocks) {
        section.close();
      }
    }
  }
}
