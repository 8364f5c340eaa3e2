package io.stemline.audio.codec;

import io.stemline.audio.container.Container;
import io.stemline.audio.container.FileBytes;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.SizeTPointer;

/** Decodes a demuxer's packets to codec frames ({@link AVFrame}), and skips damaged packets. */
final class FrameDecoder implements AutoCloseable {
  /** Timestamps in Vorbis streams and live recordings can be wrong by this much. */
  private static final double STAMP_TOLERANCE_S = 0.06;

  private static final double FLAC_STAMP_TOLERANCE_S = 1e-6;

  /** A declared duration may include the encoder's delay and padding. */
  private static final double STATED_LENGTH_SLACK_S = 0.25;

  private static final int MAX_ERRORS_IN_A_PACKET = 64;
  private static final int NEEDS_INPUT = avutil.AVERROR_EAGAIN();

  private final FileBytes bytes;
  private final Demuxer demuxer;
  private final DecodeWarnings warnings;
  private final GapDetector gaps;
  private final boolean rawStream;
  private final AVCodecContext codec = Libav.allocated(avcodec.avcodec_alloc_context3(null));
  private final AVPacket packet = Libav.allocated(avcodec.av_packet_alloc());
  private final AVFrame frame = Libav.allocated(avutil.av_frame_alloc());
  private boolean padded;
  private boolean draining;
  private boolean concealed;
  private int packetErrors;
  private long delayFrames;
  private long decodedBytes;
  private double decodedS;
  private double lastFrameS;
  private double gapS;
  private int sampleRate;
  private int frames;

  private FrameDecoder(FileBytes bytes, Demuxer demuxer, DecodeWarnings warnings) {
    this.bytes = bytes;
    this.demuxer = demuxer;
    this.warnings = warnings;
    Container container = demuxer.container();
    rawStream = container.is("mp3", "aac", "ac3", "eac3");
    double toleranceS = container.is("flac") ? FLAC_STAMP_TOLERANCE_S : STAMP_TOLERANCE_S;
    gaps = new GapDetector(toleranceS, demuxer.statedDurationS(), warnings);
  }

  /** Takes ownership of the demuxer, and closes it if opening fails. */
  static FrameDecoder open(FileBytes bytes, Demuxer demuxer, DecodeWarnings warnings)
      throws TrackException {
    FrameDecoder decoder = new FrameDecoder(bytes, demuxer, warnings);
    try {
      decoder.openCodec();
      return decoder;
    } catch (TrackException | RuntimeException | Error e) {
      decoder.close();
      throw e;
    }
  }

  private void openCodec() throws TrackException {
    AVCodecParameters parameters = demuxer.stream().codecpar();
    int id = parameters.codec_id();
    String name = Libav.text(avcodec.avcodec_get_name(id));
    AVCodec implementation = avcodec.avcodec_find_decoder(id);
    if (implementation == null) {
      throw new TrackException(
          ErrorCode.NOT_AUDIO, "there is no decoder for the audio's codec (" + name + ")");
    }
    Libav.check(avcodec.avcodec_parameters_to_context(codec, parameters), "set up a decoder");
    // The time base lets the decoder move timestamps past the encoder's delay.
    codec.thread_count(1).pkt_timebase(demuxer.stream().time_base());
    if (id == avcodec.AV_CODEC_ID_FLAC) {
      // A damaged FLAC frame would otherwise pass unnoticed, as loud noise.
      codec.err_recognition(avcodec.AV_EF_CRCCHECK | avcodec.AV_EF_EXPLODE);
    }
    int result = avcodec.avcodec_open2(codec, implementation, (AVDictionary) null);
    if (result < 0) {
      String cause = "the " + name + " stream's header is damaged (" + Libav.describe(result) + ")";
      throw demuxer.container().unreadableError(cause);
    }
    // These decoders return one codec frame for each packet, without buffering.
    padded = demuxer.container().is("mov") && name.matches("aac|mp3|e?ac3|opus");
    if (demuxer.byteRange().understated()) {
      warnings.add(
          "the header states too short a length, so %s",
          demuxer.container().is("wav")
              ? "the file was read to its end"
              : "what follows it is left out");
    }
  }

  /** Decodes the next codec frame that has samples, or returns false at the end. */
  boolean next() throws IOException {
    while (true) {
      int result = avcodec.avcodec_receive_frame(codec, frame);
      if (result >= 0) {
        if (frame.nb_samples() > 0) {
          placeFrame();
          return true;
        }
      } else if (result == avutil.AVERROR_EOF) {
        return false;
      } else if (result != NEEDS_INPUT && packetErrors < MAX_ERRORS_IN_A_PACKET) {
        recordLostPacket();
      } else if (draining) {
        return false;
      } else {
        sendPacket();
      }
    }
  }

  private void sendPacket() throws IOException {
    avcodec.av_packet_unref(packet);
    packetErrors = 0;
    draining = !demuxer.next(packet);
    Encryption.checkPacket(packet);
    if (!draining && demuxer.container().is("mp3")) {
      carryDelay();
    }
    if (avcodec.avcodec_send_packet(codec, draining ? null : packet) < 0) {
      recordLostPacket();
    } else if (rawStream) {
      decodedBytes += packet.size();
    }
  }

  /**
   * Carries the remaining encoder delay over to the next packet. In a very short MP3, one packet
   * may contain both the end of the delay and the start of the padding, and FFmpeg then skips only
   * one.
   */
  private void carryDelay() {
    BytePointer side =
        avcodec.av_packet_get_side_data(
            packet, avcodec.AV_PKT_DATA_SKIP_SAMPLES, (SizeTPointer) null);
    if (side != null) {
      ByteBuffer skip = side.capacity(Integer.BYTES).asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
      delayFrames = Math.max(delayFrames, skip.getInt(0));
      skip.putInt(0, (int) delayFrames);
    }
    long length = Math.round(packet.duration() * demuxer.tickS() * codec.sample_rate());
    delayFrames = Math.max(0, delayFrames - length);
  }

  private void recordLostPacket() throws IOException {
    // Concatenated files have tags between their codec frames. A tag does not count as damage.
    if (packetErrors++ > 0 || (rawStream && packet.pos() >= 0 && bytes.isTag(packet.pos()))) {
      return;
    }
    if (rawStream && decodedBytes > 0 && lastFrameS > 0) {
      // Raw streams have no timestamps, and one packet holds all bytes up to the next valid header.
      // Estimate the lost duration from the bit rate.
      double lengthS = packet.size() * decodedS / decodedBytes;
      gaps.recordLostPacket(Math.rint(lengthS / lastFrameS) * lastFrameS);
    } else {
      gaps.recordLostPacket(packet.duration() * demuxer.tickS());
    }
  }

  private void placeFrame() throws IOException {
    sampleRate = frame.sample_rate();
    AudioLimits.checkSampleRate(sampleRate);
    frames = unpaddedFrames();
    lastFrameS = (double) frames / sampleRate;
    decodedS += lastFrameS;
    if (frame.decode_error_flags() != 0 && !concealed) {
      concealed = true;
      warnings.add("the decoder concealed damaged audio, first at %.3f s", gaps.positionS());
    }
    gapS = gaps.advanceAndGetGapS(stampS(), lastFrameS);
  }

  /**
   * The number of sample frames without the encoder's padding. MP4 declares where a track ends, but
   * FFmpeg does not trim the last frame of a lossy codec. Only that codec frame is trimmed here, so
   * a wrong declared duration cannot remove more audio.
   */
  private int unpaddedFrames() throws IOException {
    int whole = frame.nb_samples();
    if (!padded || frame.pts() == avutil.AV_NOPTS_VALUE) {
      return whole;
    }
    AVStream stream = demuxer.stream();
    long untilEnd = Math.max(0, stream.start_time()) + stream.duration() - frame.pts();
    long ticks = untilEnd > 0 ? Math.min(untilEnd, frame.duration()) : frame.duration();
    long stated = Math.round(ticks * demuxer.tickS() * sampleRate);
    return stated > 0 && stated < whole && demuxer.atEnd() ? (int) stated : whole;
  }

  /**
   * Seeks to the sample frame {@code frame}, or to the last one if the file is shorter. Returns the
   * new position, or -1 if an exact seek is not possible.
   */
  long seekExactly(long frame) throws IOException {
    long frameBytes = (long) codec.ch_layout().nb_channels() * codec.bits_per_coded_sample() / 8;
    boolean rawPcm =
        demuxer.container().is("wav", "w64", "aiff")
            && Libav.text(codec.codec().name()).matches("pcm_[suf]\\d+([lb]e)?")
            && codec.block_align() == frameBytes
            // FFmpeg seeks by the header's byte rate, which some writers get wrong.
            && List.of(0L, Byte.SIZE * frameBytes * sampleRate)
                .contains(demuxer.stream().codecpar().bit_rate())
            && !demuxer.byteRange().truncated()
            && !demuxer.byteRange().understated();
    long statedFrames = Math.round(demuxer.statedDurationS() * sampleRate);
    long place = Math.min(frame, statedFrames - 1);
    if (!rawPcm || place <= 0 || statedFrames * frameBytes > bytes.size() || !demuxer.seek(place)) {
      return -1;
    }
    avcodec.avcodec_flush_buffers(codec);
    gaps.restartAt((double) place / sampleRate);
    return place;
  }

  /** Adds a warning if the audio seems incomplete. Called at the end of the stream. */
  void reportEnd(double endS) {
    double missingS = demuxer.statedDurationS() - gaps.positionS();
    boolean exact = demuxer.container().is("flac", "aiff", "wav", "w64");
    double slackS = exact ? 0.01 : Math.max(STATED_LENGTH_SLACK_S, 4 * lastFrameS);
    if (missingS > slackS) {
      warnings.add(
          "the audio ends at %.3f s, %.3f s before its stated end: the file may be cut short",
          endS, missingS);
    } else if (demuxer.byteRange().truncated()) {
      warnings.add("the audio ends abruptly at %.3f s: the file may be cut short", endS);
    } else if (gaps.damaged()) {
      warnings.add("the data after %.3f s is damaged or cut short, and was left out", endS);
    } else if (demuxer.readFailed()) {
      warnings.add("a part of the file is damaged or cut short, so audio may be missing");
    }
  }

  /** Whether data was lost since the last codec frame, or since the start if none was decoded. */
  boolean damaged() {
    return gaps.damaged() || demuxer.readFailed() || demuxer.byteRange().truncated();
  }

  /** The current codec frame, which is valid until the next call of {@link #next}. */
  AVFrame frame() {
    return frame;
  }

  int frames() {
    return frames;
  }

  int sampleRate() {
    return sampleRate;
  }

  /** The seconds of silence to insert before the current codec frame. */
  double gapS() {
    return gapS;
  }

  /** The current codec frame's timestamp, or NaN if it has none. */
  double stampS() {
    boolean unknown = rawStream || frame.pts() == avutil.AV_NOPTS_VALUE;
    return unknown ? Double.NaN : frame.pts() * demuxer.tickS();
  }

  /** The time at which the current codec frame starts, including the silence before it. */
  double startS() {
    return Double.isNaN(stampS()) ? 0 : stampS() - gapS;
  }

  void recordFilledGap(double lengthS) {
    gaps.recordFilledGap(lengthS);
  }

  Demuxer demuxer() {
    return demuxer;
  }

  @Override
  public void close() {
    avutil.av_frame_free(frame);
    avcodec.av_packet_free(packet);
    avcodec.avcodec_free_context(codec);
    demuxer.close();
  }
}
