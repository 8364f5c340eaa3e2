package io.stemline.audio.codec;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.ffmpeg.PlanarBuffer;
import io.stemline.audio.ffmpeg.SwrResampler;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.util.Arrays;
import org.bytedeco.ffmpeg.global.avutil;

/** Changes a stream's sample rate, with no delay and an exact length. */
public final class Resampler implements AudioStream {
  private static final int BLOCK_FRAMES = 8192;

  private final AudioStream source;
  private final int fromRate;
  private final int toRate;
  private final float[][] block;
  private final float[] lastFrame;
  private final SwrResampler swr;
  private final PlanarBuffer input;
  private final PlanarBuffer output;
  private long framesIn;
  private long framesOut;
  private long length = Long.MAX_VALUE;
  private int ready;
  private int position;
  private boolean closed;

  private Resampler(AudioStream source, int fromRate, int toRate) {
    this.source = source;
    this.fromRate = fromRate;
    this.toRate = toRate;
    int channels = source.channels();
    int frames = (int) Math.min(BLOCK_FRAMES, (long) BLOCK_FRAMES * fromRate / toRate + 1);
    block = new float[channels][frames];
    lastFrame = new float[channels];
    swr = new SwrResampler(channels, avutil.AV_SAMPLE_FMT_FLTP, fromRate, toRate);
    input = new PlanarBuffer(channels, frames);
    output = new PlanarBuffer(channels, (int) converted(frames) + 1);
  }

  /**
   * Resamples each channel independently, to {@code ceil(frames * toRate / fromRate)} sample
   * frames. Closing the result closes the source.
   *
   * @return the source itself if the rates are equal
   */
  public static AudioStream of(AudioStream source, int fromRate, int toRate) {
    if (fromRate <= 0 || toRate <= 0) {
      throw new IllegalArgumentException(
          "sample rates must be above 0, but are " + fromRate + " and " + toRate);
    }
    if (fromRate == toRate) {
      return source;
    }
    Libav.load();
    return new Resampler(source, fromRate, toRate);
  }

  @Override
  public int channels() {
    return block.length;
  }

  @Override
  public int read(float[][] target, int offset, int frames) throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    int done = 0;
    while (done < frames && framesOut < length) {
      if (position == ready) {
        convertBlock();
      }
      int count = (int) Math.min(Math.min(frames - done, ready - position), length - framesOut);
      for (int c = 0; c < block.length; c++) {
        output.plane(c).get(position, target[c], offset + done, count);
      }
      position += count;
      framesOut += count;
      done += count;
    }
    return done;
  }

  /** Reads a fixed-size block, so that the output does not depend on the caller's block size. */
  private void convertBlock() throws IOException {
    int frames = block[0].length;
    int count = length == Long.MAX_VALUE ? source.read(block, 0, frames) : 0;
    framesIn += count;
    if (count < frames) {
      length = converted(framesIn);
    }
    for (int c = 0; c < block.length; c++) {
      if (count > 0) {
        lastFrame[c] = block[c][count - 1];
      }
      // Repeat the last sample after the end, because a step to zero would cause a click.
      Arrays.fill(block[c], count, frames, lastFrame[c]);
      input.plane(c).put(0, block[c]);
    }
    ready = swr.convert(input.pointers(), frames, output);
    position = 0;
  }

  private long converted(long frames) {
    return (frames * toRate + fromRate - 1) / fromRate;
  }

  @Override
  public void close() throws IOException {
    if (!closed) {
      closed = true;
      swr.close();
      input.close();
      output.close();
      source.close();
    }
  }
}
