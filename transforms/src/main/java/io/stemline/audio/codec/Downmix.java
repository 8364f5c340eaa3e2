package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import org.bytedeco.ffmpeg.avutil.AVChannelLayout;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * Each source channel's share of the left and right outputs. No channel is dropped: the front pair
 * keeps its level, the centre and surrounds join it at -3 dB, and low-frequency effects at -6 dB.
 */
final class Downmix {
  private static final float HALF_POWER = (float) Math.sqrt(0.5);

  private Downmix() {}

  /** The gains as {@code [source channel][output channel]}. */
  static float[][] gains(AVChannelLayout layout, int outputChannels) {
    float[][] gains = new float[layout.nb_channels()][];
    for (int c = 0; c < gains.length; c++) {
      float[] stereo = gains.length == 1 ? new float[] {1, 1} : toStereo(layout, c);
      gains[c] = outputChannels == 2 ? stereo : new float[] {(stereo[0] + stereo[1]) / 2};
    }
    return gains;
  }

  private static float[] toStereo(AVChannelLayout layout, int index) {
    int channel = avutil.av_channel_layout_channel_from_index(layout, index);
    if (index < 2 && (layout.nb_channels() == 2 || channel == avutil.AV_CHAN_NONE)) {
      return index == 0 ? new float[] {1, 0} : new float[] {0, 1};
    }
    if (channel >= avutil.AV_CHAN_AMBISONIC_BASE) {
      // Two cardioids that face left and right, from the omnidirectional and sideways components.
      return switch (channel - avutil.AV_CHAN_AMBISONIC_BASE) {
        case 0 -> new float[] {HALF_POWER, HALF_POWER};
        case 1 -> new float[] {HALF_POWER, -HALF_POWER};
        default -> new float[] {0, 0};
      };
    }
    byte[] buffer = new byte[64];
    avutil.av_channel_description(buffer, buffer.length, channel);
    String place = Libav.text(buffer);
    float gain = place.equals("front left") || place.equals("front right") ? 1 : HALF_POWER;
    if (place.contains("left")) {
      return new float[] {gain, 0};
    } else if (place.contains("right")) {
      return new float[] {0, gain};
    } else if (place.contains("low frequency")) {
      return new float[] {0.5f, 0.5f};
    }
    // A centre, or a channel of unknown place, which may be the centre.
    return new float[] {HALF_POWER, HALF_POWER};
  }
}
