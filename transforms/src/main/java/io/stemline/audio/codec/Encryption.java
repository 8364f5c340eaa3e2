package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.javacpp.SizeTPointer;

/** Rejects encrypted audio, which FFmpeg would decode to noise. */
final class Encryption {
  private static final Map<String, String> MP4_SAMPLE_ENTRIES =
      Map.of("drms", "FairPlay", "aavd", "Audible", "enca", "Common Encryption");

  private Encryption() {}

  static void checkHeader(Demuxer demuxer) throws TrackException {
    if (demuxer.container().is("mov")) {
      ByteBuffer tag = ByteBuffer.allocate(Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
      tag.putInt(demuxer.stream().codecpar().codec_tag());
      String scheme = MP4_SAMPLE_ENTRIES.get(new String(tag.array(), StandardCharsets.US_ASCII));
      if (scheme != null) {
        throw error(scheme);
      }
    } else if (demuxer.container().is("matroska")) {
      if (Libav.entries(demuxer.stream().metadata()).containsKey("enc_key_id")) {
        throw error("Matroska content encryption");
      }
    } else if (demuxer.container().is("asf")) {
      Map<String, String> tags = Libav.entries(demuxer.format().metadata());
      if (tags.containsKey("ASF_Protection_Type") || tags.containsKey("encryption")) {
        throw error("Windows Media DRM");
      }
    }
  }

  /** Every packet is checked, because a stream may start with some seconds of clear audio. */
  static void checkPacket(AVPacket packet) throws TrackException {
    if (isEncrypted(packet)) {
      throw error("Common Encryption");
    }
  }

  static boolean isEncrypted(AVPacket packet) {
    return packet.side_data_elems() > 0
        && avcodec.av_packet_get_side_data(
                packet, avcodec.AV_PKT_DATA_ENCRYPTION_INFO, (SizeTPointer) null)
            != null;
  }

  private static TrackException error(String scheme) {
    return new TrackException(
        ErrorCode.NOT_AUDIO,
        "the file is encrypted (" + scheme + "), and only an unencrypted copy can be decoded");
  }
}
