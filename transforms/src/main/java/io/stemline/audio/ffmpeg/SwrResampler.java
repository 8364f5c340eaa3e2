package io.stemline.audio.ffmpeg;

import org.bytedeco.ffmpeg.avutil.AVChannelLayout;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.ffmpeg.global.swresample;
import org.bytedeco.ffmpeg.swresample.SwrContext;
import org.bytedeco.javacpp.PointerPointer;

/** A swresample context that outputs planar floats and never mixes channels. */
public final class SwrResampler implements AutoCloseable {
  // With the default Kaiser window, these settings preserve 20 kHz when converting between 44.1 and
  // 48 kHz, and attenuate aliases below 20 kHz by about 90 dB.
  private static final int FILTER_TAPS = 96;
  private static final double CUTOFF = 0.97;

  private final SwrContext context = Libav.allocated(swresample.swr_alloc());

  public SwrResampler(int channels, int fromFormat, int fromRate, int toRate) {
    try (AVChannelLayout layout = new AVChannelLayout()) {
      layout.zero();
      avutil.av_channel_layout_default(layout, channels);
      avutil.av_opt_set_chlayout(context, "in_chlayout", layout, 0);
      avutil.av_opt_set_chlayout(context, "out_chlayout", layout, 0);
    }
    avutil.av_opt_set_sample_fmt(context, "in_sample_fmt", fromFormat, 0);
    avutil.av_opt_set_sample_fmt(context, "out_sample_fmt", avutil.AV_SAMPLE_FMT_FLTP, 0);
    avutil.av_opt_set_int(context, "in_sample_rate", fromRate, 0);
    avutil.av_opt_set_int(context, "out_sample_rate", toRate, 0);
    avutil.av_opt_set_int(context, "filter_size", FILTER_TAPS, 0);
    avutil.av_opt_set_double(context, "cutoff", CUTOFF, 0);
    int result = swresample.swr_init(context);
    if (result < 0) {
      close();
    }
    Libav.check(result, "convert from " + fromRate + " to " + toRate + " Hz");
  }

  /** Converts {@code frames} sample frames, and returns the number written to {@code output}. */
  public int convert(PointerPointer<?> input, int frames, PlanarBuffer output) {
    return Libav.check(
        swresample.swr_convert(context, output.pointers(), output.capacity(), input, frames),
        "convert samples");
  }

  @Override
  public void close() {
    swresample.swr_free(context);
  }
}
