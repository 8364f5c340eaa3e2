package io.stemline.audio.dsp;

import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Joins a plan's chunks by overlap-add, into a stream exactly as long as the original signal. */
public final class Stitcher implements AudioStream {
  /** Supplies the processed chunks in order. */
  public interface Source extends Closeable {
    /** The next chunk, or null after the last. */
    @Nullable Chunk next() throws IOException;
  }

  private final Source source;
  private final ChunkPlan plan;
  private final float[][] sums;
  private final float[] weights;

  // sums[..][position..finished) is complete, because no later chunk overlaps that range.
  private int position;
  private int finished;
  private boolean started;

  public Stitcher(Source source, ChunkPlan plan, int channels) {
    this.source = source;
    this.plan = plan;
    this.sums = new float[channels][plan.frames()];
    this.weights = new float[plan.frames()];
  }

  @Override
  public int channels() {
    return sums.length;
  }

  @Override
  public int read(float[][] block, int offset, int frames) throws IOException {
    int done = 0;
    while (done < frames && (position < finished || addNext())) {
      int count = Math.min(frames - done, finished - position);
      for (int c = 0; c < sums.length; c++) {
        System.arraycopy(sums[c], position, block[c], offset + done, count);
      }
      position += count;
      done += count;
    }
    return done;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private boolean addNext() throws IOException {
    Chunk chunk = source.next();
    if (chunk == null) {
      return false;
    }
    if (started) {
      advance(weights);
      Arrays.stream(sums).forEach(this::advance);
    }
    started = true;
    int frames = chunk.to() - chunk.margin();
    finished = Math.min(frames, plan.hop());
    position = Math.min(chunk.from() - chunk.margin(), finished);
    float[] total = plan.totalWeights();
    for (int i = 0; i < frames; i++) {
      weights[i] += total[i];
    }
    for (int c = 0; c < sums.length; c++) {
      add(sums[c], chunk.samples()[c], chunk.margin(), frames);
    }
    return true;
  }

  private void add(float[] sum, float[] samples, int margin, int frames) {
    float[] window = plan.outputWindow();
    for (int i = 0; i < frames; i++) {
      sum[i] += window[i] * samples[margin + i];
    }
    for (int i = position; i < finished; i++) {
      sum[i] /= weights[i];
    }
  }

  private void advance(float[] values) {
    int kept = plan.frames() - plan.hop();
    System.arraycopy(values, plan.hop(), values, 0, kept);
    Arrays.fill(values, kept, values.length, 0);
  }
}
