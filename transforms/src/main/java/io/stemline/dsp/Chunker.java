package io.stemline.dsp;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Cuts a stream into the chunks of a plan, holding at most two chunks' worth of it. */
public final class Chunker {
  private final ChunkPlan plan;
  private final Backlog backlog;
  private final int channels;
  private long start;

  public Chunker(AudioStream source, ChunkPlan plan) {
    this.plan = plan;
    this.backlog = new Backlog(source);
    this.channels = source.channels();
    this.start = -plan.lead();
  }

  /** The next chunk, or null after the last. */
  public @Nullable Chunk next() throws IOException {
    boolean reflect = plan.padding() == Padding.REFLECT;
    int frames = plan.frames();
    long known = backlog.fillTo(Math.max(start + frames, reflect ? Math.max(1, 1 - start) : 1));
    if (known == 0 || start >= known) {
      return null;
    }
    int from = (int) Math.min(frames, Math.max(0, -start));
    int to = (int) Math.min(frames, known - start);
    float[][] samples = new float[channels][frames];
    if (to > from) {
      backlog.copy(start + from, samples, from, to - from);
    }
    if (reflect) {
      mirror(samples, 0, from, known);
      mirror(samples, to, frames, known);
    }
    weigh(samples);
    start += plan.hop();
    backlog.release(reflect ? start - frames : start);
    return new Chunk(samples, from, to);
  }

  private void mirror(float[][] samples, int from, int to, long length) {
    long period = Math.max(1, 2 * (length - 1));
    for (int i = from; i < to; i++) {
      long phase = Math.floorMod(start + i, period);
      long frame = Math.min(phase, period - phase);
      for (int c = 0; c < channels; c++) {
        samples[c][i] = backlog.sample(c, frame);
      }
    }
  }

  private void weigh(float[][] samples) {
    float[] weights = plan.cutWeights();
    if (weights == null) {
      return;
    }
    for (float[] channel : samples) {
      for (int i = 0; i < weights.length; i++) {
        channel[i] *= weights[i];
      }
    }
  }
}
