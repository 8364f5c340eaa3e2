package io.stemline.audio.codec;

import io.stemline.audio.container.FileBytes;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.error.TrackException;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/**
 * Finds the files that release 0.1.0 decoded wrongly, so that only their tracks are redone. That
 * release ignored short gaps, {@code iTunSMPB} tags and labelled pairs of mono streams, and took
 * encrypted audio and bitstreams for sound.
 */
public final class DecoderChanges {
  private static final int BLOCK_FRAMES = 8192;

  private DecoderChanges() {}

  /**
   * Whether a file that release 0.1.0 decoded now gives other samples, or fails.
   *
   * <p>This reads the header, the first seconds of lossless stereo, and the packets of a container
   * with timestamps. It decodes further only to confirm an irregular timestamp or a gapless tag.
   * The parameters are those of {@link AudioDecoder#open}.
   *
   * @param bytes closed by this method
   * @throws IOException only if the channel fails
   */
  public static boolean affects(
      SeekableByteChannel bytes, String fileName, @Nullable Integer audioStream, Excerpt excerpt)
      throws IOException {
    try (bytes) {
      Libav.load();
      FileBytes file = new FileBytes(bytes);
      try {
        boolean suspect;
        try (Demuxer demuxer = Demuxer.open(file, 0, fileName, audioStream)) {
          if (audioStream == null && !demuxer.audioStreams().declaredPair().isEmpty()) {
            return true;
          }
          suspect =
              GaplessTag.of(demuxer) != null
                  || (FrameTimeline.hasExactStamps(demuxer) && hasSuspectPacket(demuxer));
          if (!suspect && !mayHoldBitstream(demuxer.stream().codecpar())) {
            return false;
          }
        }
        try (AudioDecoder decoder =
            AudioDecoder.open(bytes, file, fileName, audioStream, excerpt)) {
          return isRetimed(decoder, suspect);
        }
      } catch (TrackException e) {
        if (file.hasThrown(e)) {
          throw e;
        }
        return true;
      }
    }
  }

  private static boolean mayHoldBitstream(AVCodecParameters codec) {
    var descriptor = avcodec.avcodec_descriptor_get(codec.codec_id());
    return codec.ch_layout().nb_channels() == 2
        && descriptor != null
        && (descriptor.props() & avcodec.AV_CODEC_PROP_LOSSLESS) != 0;
  }

  private static boolean isRetimed(AudioDecoder decoder, boolean toTheEnd) throws IOException {
    float[][] block = new float[decoder.channels()][BLOCK_FRAMES];
    int count = BLOCK_FRAMES;
    while (count == BLOCK_FRAMES
        && !decoder.retimed()
        && (toTheEnd || decoder.searchesForBitstream())) {
      count = decoder.read(block, 0, BLOCK_FRAMES);
    }
    return decoder.retimed();
  }

  /** Whether any packet is encrypted, or may start later than the previous packet ends. */
  private static boolean hasSuspectPacket(Demuxer demuxer) throws IOException {
    AVCodecParameters codec = demuxer.stream().codecpar();
    AVPacket packet = Libav.allocated(avcodec.av_packet_alloc());
    try {
      double stampS = Double.NaN;
      double lengthS = 0;
      while (demuxer.next(packet)) {
        double previousS = stampS;
        stampS =
            packet.pts() == avutil.AV_NOPTS_VALUE
                ? previousS + lengthS
                : packet.pts() * demuxer.tickS();
        double stepS = stampS - previousS;
        if (Encryption.isEncrypted(packet) || stepS - lengthS > ShortGapDetector.MIN_GAP_S / 2) {
          return true;
        }
        // MP4 stretches a packet's duration over a gap, so the codec's own length is preferred.
        int frames = avcodec.av_get_audio_frame_duration2(codec, packet.size());
        lengthS = packet.duration() * demuxer.tickS();
        if (frames > 0 && codec.sample_rate() > 0) {
          lengthS = (double) frames / codec.sample_rate();
        } else if (stepS > 0 && demuxer.container().is("mov")) {
          lengthS = Math.min(lengthS, stepS);
        }
        avcodec.av_packet_unref(packet);
      }
      return false;
    } finally {
      avcodec.av_packet_free(packet);
    }
  }
}
