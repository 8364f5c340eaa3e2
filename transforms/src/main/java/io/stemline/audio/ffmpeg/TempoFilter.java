package io.stemline.audio.ffmpeg;

import java.nio.FloatBuffer;
import org.bytedeco.ffmpeg.avfilter.AVFilterContext;
import org.bytedeco.ffmpeg.avfilter.AVFilterGraph;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avfilter;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.FloatPointer;

/** FFmpeg's {@code atempo} filter, which changes the speed of audio without changing its pitch. */
public final class TempoFilter {
  private TempoFilter() {}

  /**
   * Time-stretches {@code samples[channel][frame]} by a speed from 0.5 to 2. The channels stay in
   * sync.
   *
   * @param frames the number of sample frames to return; a shorter result is padded with silence
   */
  public static float[][] timeStretch(float[][] samples, int rate, double speed, int frames) {
    Libav.load();
    AVFilterGraph graph = Libav.allocated(avfilter.avfilter_graph_alloc()).nb_threads(1);
    AVFrame frame = Libav.allocated(avutil.av_frame_alloc());
    try {
      String layout = samples.length + "C";
      AVFilterContext source =
          filter(
              graph, "abuffer", "sample_fmt=flt:sample_rate=" + rate + ":channel_layout=" + layout);
      AVFilterContext tempo = filter(graph, "atempo", "tempo=" + speed);
      AVFilterContext sink = filter(graph, "abuffersink", "");
      Libav.check(avfilter.avfilter_link(source, 0, tempo, 0), "link filters");
      Libav.check(avfilter.avfilter_link(tempo, 0, sink, 0), "link filters");
      Libav.check(avfilter.avfilter_graph_config(graph, null), "set up atempo");

      frame.format(avutil.AV_SAMPLE_FMT_FLT).sample_rate(rate).nb_samples(samples[0].length).pts(0);
      Libav.check(avutil.av_channel_layout_from_string(frame.ch_layout(), layout), "name channels");
      Libav.check(avutil.av_frame_get_buffer(frame, 0), "allocate a frame");
      FloatBuffer input = floatsOf(frame);
      for (int c = 0; c < samples.length; c++) {
        for (int i = 0; i < samples[c].length; i++) {
          input.put(i * samples.length + c, samples[c][i]);
        }
      }
      Libav.check(avfilter.av_buffersrc_add_frame(source, frame), "feed atempo");
      Libav.check(avfilter.av_buffersrc_add_frame(source, null), "flush atempo");
      return drain(sink, frame, new float[samples.length][frames]);
    } finally {
      avutil.av_frame_free(frame);
      avfilter.avfilter_graph_free(graph);
    }
  }

  private static float[][] drain(AVFilterContext sink, AVFrame frame, float[][] result) {
    for (int done = 0; done < result[0].length; ) {
      int status = avfilter.av_buffersink_get_frame(sink, frame);
      if (status == avutil.AVERROR_EOF) {
        break;
      }
      Libav.check(status, "change the tempo");
      int count = Math.min(frame.nb_samples(), result[0].length - done);
      FloatBuffer output = floatsOf(frame);
      for (int c = 0; c < result.length; c++) {
        for (int i = 0; i < count; i++) {
          result[c][done + i] = output.get(i * result.length + c);
        }
      }
      done += count;
      avutil.av_frame_unref(frame);
    }
    return result;
  }

  private static AVFilterContext filter(AVFilterGraph graph, String name, String options) {
    AVFilterContext filter =
        Libav.allocated(
            avfilter.avfilter_graph_alloc_filter(graph, avfilter.avfilter_get_by_name(name), name));
    Libav.check(avfilter.avfilter_init_str(filter, options), "set up " + name);
    return filter;
  }

  private static FloatBuffer floatsOf(AVFrame frame) {
    return new FloatPointer(frame.data(0))
        .capacity((long) frame.nb_samples() * frame.ch_layout().nb_channels())
        .asBuffer();
  }
}
