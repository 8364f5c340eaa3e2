package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.ffmpeg.PlanarBuffer;
import io.stemline.audio.ffmpeg.SwrResampler;
import java.util.Arrays;
import org.bytedeco.ffmpeg.avutil.AVChannelLayout;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avutil;

/** Turns frames of one sample format and layout into finite floats on one or two channels. */
final class FrameConverter implements AutoCloseable {
  /** Far above any real signal, and low enough that sums stay finite. More counts as infinite. */
  private static final float LARGEST_MIXED = Float.MAX_VALUE / (2 * AudioLimits.MAX_CHANNELS);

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
      warnings.note(
          "%d channels (%s) were mixed down to %s",
          sourceChannels,
          known ? Libav.text(name) : "unknown layout",
          channels == 2 ? "stereo" : "mono, which is how the file starts");
    }
  }

  boolean accepts(AVFrame frame) {
    return frame.format() == format
        && avutil.av_channel_layout_compare(layout, frame.ch_layout()) == 0;
  }

  /** Takes a frame's samples, for {@link #copy} to hand out. */
  void load(AVFrame frame, int frames) {
    if (frames > planes.capacity()) {
      PlanarBuffer larger = new PlanarBuffer(sourceChannels, frames);
      planes.close();
      planes = larger;
    }
    swr.convert(frame.extended_data(), frames, planes);
  }

  /** Copies the loaded frames from {@code from} on to {@code block[channel][offset..]}. */
  void copy(int from, float[][] block, int offset, int frames) {
    if (sourceChannels == channels) {
      for (int c = 0; c < channels; c++) {
        fetch(c, from, block[c], offset, frames);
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
      fetch(source, from, scratch, 0, frames);
      for (int c = 0; c < channels; c++) {
        add(scratch, gains[source][c], block[c], offset, frames);
      }
    }
  }

  private void fetch(int channel, int from, float[] target, int offset, int frames) {
    planes.plane(channel).get(from, target, offset, frames);
    if (mayBeNonFinite) {
      for (int i = offset; i < offset + frames; i++) {
        if (!(Math.abs(target[i]) <= LARGEST_MIXED)) {
          target[i] = 0;
          warnings.nonFinite(1);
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
