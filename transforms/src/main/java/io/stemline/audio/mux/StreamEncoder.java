package io.stemline.audio.mux;

import io.stemline.audio.ffmpeg.Libav;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.avutil.AVRational;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.SizeTPointer;
import org.jspecify.annotations.Nullable;

/** Encodes samples to a stream of a {@link Muxer}, which records the encoder delay and padding. */
public final class StreamEncoder implements AutoCloseable {
  private static final int NEEDS_INPUT = avutil.AVERROR_EAGAIN();
  private static final int SKIP_SAMPLES_BYTES = 10;

  private final Muxer muxer;
  private final Codec codec;
  private final AVStream stream;
  private final long startFrame;
  private final AVCodecContext context;
  private final AVFrame frame = Libav.allocated(avutil.av_frame_alloc());
  private final AVPacket packet = Libav.allocated(avcodec.av_packet_alloc());
  private final float[][] pending;
  private int pendingFrames;
  private long sentFrames;
  private long encodedFrames;

  /**
   * The encoder's settings.
   *
   * @param kbps ignored by lossless codecs
   * @param compressionLevel on the codec's scale, or null for the codec's default
   */
  public record Settings(
      Codec codec, int sampleRate, int channels, int kbps, @Nullable Integer compressionLevel) {}

  /**
   * Adds a stream to a muxer that has not started.
   *
   * @param startS the time of the first sample
   */
  public StreamEncoder(Muxer muxer, Settings settings, double startS, Map<String, String> tags) {
    this.muxer = muxer;
    codec = settings.codec();
    int rate = settings.sampleRate();
    startFrame = Math.round(startS * rate);
    AVCodec encoder = avcodec.avcodec_find_encoder_by_name(codec.encoder());
    context = Libav.allocated(avcodec.avcodec_alloc_context3(encoder));
    context.sample_rate(rate).sample_fmt(codec.sampleFormat()).thread_count(1);
    context.time_base().num(1).den(rate);
    context.bit_rate(codec.bitRate(settings.kbps(), rate, settings.channels()));
    context.flags(avcodec.AV_CODEC_FLAG_BITEXACT | avcodec.AV_CODEC_FLAG_GLOBAL_HEADER);
    avutil.av_channel_layout_default(context.ch_layout(), settings.channels());
    if (settings.compressionLevel() != null) {
      context.compression_level(settings.compressionLevel());
    }
    int result = avcodec.avcodec_open2(context, encoder, (AVDictionary) null);
    if (result < 0) {
      close();
    }
    Libav.check(result, "encode with " + settings);
    pending = new float[settings.channels()][context.frame_size()];
    stream = muxer.addStream(tags).time_base(context.time_base());
    stream.disposition(avformat.AV_DISPOSITION_DEFAULT);
    Libav.check(avcodec.avcodec_parameters_from_context(stream.codecpar(), context), "add audio");
  }

  /** The nearest integer to {@code sample * scale} in {@code [-scale, scale)}. */
  public static int quantise(float sample, int scale) {
    return Math.max(-scale, Math.min(scale - 1, (int) Math.rint((double) sample * scale)));
  }

  /**
   * Marks the stream as one that players do not play by default. Call it before the muxer starts.
   */
  void disable() {
    stream.disposition(0);
  }

  /** The time of the next sample. */
  public double positionS() {
    return (double) (startFrame + sentFrames + pendingFrames) / context.sample_rate();
  }

  /** Appends {@code block[channel][0..frames)}. Samples beyond full scale are clipped. */
  public void write(float[][] block, int frames) throws IOException {
    for (int done = 0; done < frames; ) {
      int count = Math.min(frames - done, pending[0].length - pendingFrames);
      for (int c = 0; c < pending.length; c++) {
        System.arraycopy(block[c], done, pending[c], pendingFrames, count);
      }
      done += count;
      pendingFrames += count;
      if (pendingFrames == pending[0].length) {
        sendPending();
      }
    }
  }

  /** Flushes the encoder. */
  public void finish() throws IOException {
    if (pendingFrames > 0) {
      sendPending();
    }
    send(null);
  }

  private void sendPending() throws IOException {
    frame.format(context.sample_fmt()).sample_rate(context.sample_rate());
    frame.nb_samples(pendingFrames).pts(sentFrames);
    avutil.av_channel_layout_default(frame.ch_layout(), pending.length);
    Libav.check(avutil.av_frame_get_buffer(frame, 0), "allocate a frame");
    boolean planar = avutil.av_sample_fmt_is_planar(frame.format()) != 0;
    int sampleBytes = avutil.av_get_bytes_per_sample(frame.format());
    for (int c = 0; c < pending.length; c++) {
      ByteBuffer plane = frame.data(planar ? c : 0).capacity(frame.linesize(0)).asByteBuffer();
      int step = planar ? sampleBytes : sampleBytes * pending.length;
      fill(plane.order(ByteOrder.nativeOrder()), planar ? 0 : c * sampleBytes, step, pending[c]);
    }
    sentFrames += pendingFrames;
    pendingFrames = 0;
    send(frame);
    avutil.av_frame_unref(frame);
  }

  private void fill(ByteBuffer plane, int first, int step, float[] samples) {
    for (int i = 0; i < pendingFrames; i++) {
      int at = first + i * step;
      float sample = samples[i];
      switch (codec) {
        case FLAC_16 -> plane.putShort(at, (short) quantise(sample, 1 << 15));
        case FLAC_24 -> plane.putInt(at, quantise(sample, 1 << 23) << Byte.SIZE);
        default -> plane.putFloat(at, Float.isNaN(sample) ? 0 : Math.max(-1, Math.min(1, sample)));
      }
    }
  }

  private void send(@Nullable AVFrame samples) throws IOException {
    Libav.check(avcodec.avcodec_send_frame(context, samples), "encode");
    while (true) {
      int result = avcodec.avcodec_receive_packet(context, packet);
      if (result == NEEDS_INPUT || result == avutil.AVERROR_EOF) {
        return;
      }
      Libav.check(result, "encode");
      encodedFrames += context.frame_size();
      if (codec == Codec.MP3 && samples == null) {
        declarePadding(encodedFrames - context.initial_padding() - sentFrames);
      }
      // Matroska rounds the delay separately and adds it back, so round it separately here too.
      int delay = context.initial_padding();
      long stamp = ticks(startFrame + packet.pts() + delay) - ticks(delay);
      packet.pts(stamp).dts(stamp).duration(ticks(packet.duration()));
      muxer.write(packet.stream_index(stream.index()));
    }
  }

  /**
   * Stores the total padding in the current packet. LAME's padding may span several packets, but
   * the muxer reads only the count in the last one.
   */
  private void declarePadding(long frames) {
    int type = avcodec.AV_PKT_DATA_SKIP_SAMPLES;
    BytePointer counts = avcodec.av_packet_get_side_data(packet, type, (SizeTPointer) null);
    if (counts == null) {
      counts = Libav.allocated(avcodec.av_packet_new_side_data(packet, type, SKIP_SAMPLES_BYTES));
    }
    ByteBuffer bytes = counts.capacity(SKIP_SAMPLES_BYTES).asByteBuffer();
    bytes.order(ByteOrder.LITTLE_ENDIAN).putInt(Integer.BYTES, (int) Math.max(0, frames));
  }

  private long ticks(long frames) {
    AVRational tick = stream.time_base();
    return avutil.av_rescale(frames, tick.den(), (long) tick.num() * context.sample_rate());
  }

  @Override
  public void close() {
    avutil.av_frame_free(frame);
    avcodec.av_packet_free(packet);
    avcodec.avcodec_free_context(context);
  }
}
