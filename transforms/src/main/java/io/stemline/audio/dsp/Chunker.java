package io.stemline.audio.dsp;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Cuts a stream into the chunks of a plan, holding at most two chunks' worth of it. */
public final class Chunker {
  private final ChunkPlan plan;
  private final SampleHistory backlog;
  private final int channels;
  private long start;

  public Chunker(AudioStream source, ChunkPlan plan) {
    this.plan = plan;
    this.backlog = new SampleHistory(source);
    this.channels = source.channels();
    this.start = -plan.lead();
  }

  /** The next chunk, or null after the last. */
  public @Nullable Chunk next() throws IOException {
    AllowedLengths lengths = plan.centredIn();
    return lengths == null ? nextPadded() : nextCentred(lengths);
  }

  private @Nullable Chunk nextCentred(AllowedLengths lengths) throws IOException {
    int widest = lengths.roundUp(plan.frames());
    long known = backlog.fillTo(Math.max(1, start + widest));
    if (known == 0 || start >= known) {
      return null;
    }
    int frames = (int) Math.min(plan.frames(), known - start);
    int width = lengths.roundUp(frames);
    int margin = (width - frames) / 2;
    float[][] samples = new float[channels][width];
    long first = Math.max(0, start - margin);
    long end = Math.min(known, start - margin + width);
    if (end > first) {
      backlog.copy(first, samples, (int) (first - (start - margin)), (int) (end - first));
    }
    int from = (int) Math.min(frames, Math.max(0, -start));
    start += plan.hop();
    backlog.release(start - widest / 2);
    return new Chunk(samples, margin, margin + from, margin + frames);
  }

  private @Nullable Chunk nextPadded() throws IOException {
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
    return new Chunk(samples, 0, from, to);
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
