package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import org.bytedeco.ffmpeg.avutil.AVChannelLayout;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * Computes the gain of each source channel in the left and right outputs. No channel is dropped.
 * The front pair keeps its level, the centre and surround channels are added at -3 dB, and the
 * low-frequency effects channel is added at -6 dB.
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
      // Decode to two virtual cardioid microphones that face left and right, using the
      // omnidirectional (W) and sideways (Y) components.
      return switch (channel - avutil.AV_CHAN_AMBISONIC_BASE) {
        case 0 -> new float[] {HALF_POWER, HALF_POWER};
        case 1 -> new float[] {HALF_POWER, -HALF_POWER};
        default -> new float[] {0, 0};
      };
    }
    byte[] buffer = new byte[64];
    avutil.av_channel_description(buffer, buffer.length, channel);
    String position = Libav.text(buffer);
    float gain = position.equals("front left") || position.equals("front right") ? 1 : HALF_POWER;
    if (position.contains("left")) {
      return new float[] {gain, 0};
    } else if (position.contains("right")) {
      return new float[] {0, gain};
    } else if (position.contains("low frequency")) {
      return new float[] {0.5f, 0.5f};
    }
    // This is a centre channel, or a channel with an unknown position, which may be the centre.
    return new float[] {HALF_POWER, HALF_POWER};
  }
}
