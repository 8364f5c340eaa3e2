package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.ffmpeg.PlanarBuffer;
import io.stemline.audio.ffmpeg.SwrResampler;
import java.util.Arrays;
import org.bytedeco.ffmpeg.avutil.AVChannelLayout;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * Converts codec frames of one sample format and channel layout to finite floats, in mono or
 * stereo.
 */
final class FrameConverter implements AutoCloseable {
  /**
   * Larger samples are treated as infinite. The limit is far above any real signal, and low enough
   * that a downmix cannot overflow.
   */
  private static final float MAX_SAMPLE = Float.MAX_VALUE / (2 * AudioLimits.MAX_CHANNELS);

  private final int format;
  private final int sourceChannels;
  private final int channels;
  private final boolean mayBeNonFinite;
  private final float[][] gains;
  private final DecodeWarnings warnings;
  private final SwrResampler swr;
  private final AVChannelLayout layout = new AVChannelLayout();
  private PlanarBuffer planes;
  private float[] scratch = new float[0];

  FrameConverter(AVFrame frame, int channels, DecodeWarnings warnings) {
    this.channels = channels;
    this.warnings = warnings;
    format = frame.format();
    layout.zero();
    Libav.check(avutil.av_channel_layout_copy(layout, frame.ch_layout()), "copy a layout");
    sourceChannels = layout.nb_channels();
    int packed = avutil.av_get_packed_sample_fmt(format);
    mayBeNonFinite = packed == avutil.AV_SAMPLE_FMT_FLT || packed == avutil.AV_SAMPLE_FMT_DBL;
    gains = Downmix.gains(layout, channels);
    swr = new SwrResampler(sourceChannels, format, frame.sample_rate(), frame.sample_rate());
    planes = new PlanarBuffer(sourceChannels, frame.nb_samples());
    if (sourceChannels > channels) {
      byte[] name = new byte[64];
      avutil.av_channel_layout_describe(layout, name, name.length);
      boolean known = layout.order() != avutil.AV_CHANNEL_ORDER_UNSPEC;
      warnings.add(
          "%d channels (%s) were mixed down to %s",
          sourceChannels,
          known ? Libav.text(name) : "unknown layout",
          channels == 2 ? "stereo" : "mono, because the file starts in mono");
    }
  }

  boolean accepts(AVFrame frame) {
    return frame.format() == format
        && avutil.av_channel_layout_compare(layout, frame.ch_layout()) == 0;
  }

  /** Converts the samples of a codec frame, and keeps them for {@link #copy}. */
  void load(AVFrame frame, int frames) {
    if (frames > planes.capacity()) {
      PlanarBuffer larger = new PlanarBuffer(sourceChannels, frames);
      planes.close();
      planes = larger;
    }
    swr.convert(frame.extended_data(), frames, planes);
  }

  /** Copies loaded sample frames, starting at {@code from}, to {@code block[channel][offset..]}. */
  void copy(int from, float[][] block, int offset, int frames) {
    if (sourceChannels == channels) {
      for (int c = 0; c < channels; c++) {
        readChannel(c, from, block[c], offset, frames);
      }
      return;
    }
    if (scratch.length < frames) {
      scratch = new float[frames];
    }
    for (int c = 0; c < channels; c++) {
      Arrays.fill(block[c], offset, offset + frames, 0);
    }
    for (int source = 0; source < sourceChannels; source++) {
      readChannel(source, from, scratch, 0, frames);
      for (int c = 0; c < channels; c++) {
        add(scratch, gains[source][c], block[c], offset, frames);
      }
    }
  }

  private void readChannel(int channel, int from, float[] target, int offset, int frames) {
    planes.plane(channel).get(from, target, offset, frames);
    if (mayBeNonFinite) {
      for (int i = offset; i < offset + frames; i++) {
        if (!(Math.abs(target[i]) <= MAX_SAMPLE)) {
          target[i] = 0;
          warnings.addNonFiniteSample();
        }
      }
    }
  }

  private static void add(float[] source, float gain, float[] target, int offset, int frames) {
    for (int i = 0; i < frames; i++) {
      target[offset + i] += gain * source[i];
    }
  }

  @Override
  public void close() {
    swr.close();
    planes.close();
    avutil.av_channel_layout_uninit(layout);
    layout.close();
  }
}
