package io.stemline.audio.dsp;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Lets several readers on one thread read one stream. It holds what lies between them. */
public final class Tee {
  private final AudioStream source;
  private final SampleHistory backlog;
  private final long[] positions;

  private Tee(AudioStream source, int readers) {
    this.source = source;
    this.backlog = new SampleHistory(source);
    this.positions = new long[readers];
  }

  /** Streams that each give all of {@code source}. Closing any of them closes it. */
  public static List<AudioStream> split(AudioStream source, int readers) {
    if (readers == 1) {
      return List.of(source);
    }
    Tee tee = new Tee(source, readers);
    return IntStream.range(0, readers).<AudioStream>mapToObj(i -> tee.new Branch(i)).toList();
  }

  private final class Branch implements AudioStream {
    private final int index;

    Branch(int index) {
      this.index = index;
    }

    @Override
    public int channels() {
      return source.channels();
    }

    @Override
    public int read(float[][] block, int offset, int frames) throws IOException {
      long from = positions[index];
      int count = (int) (backlog.fillTo(from + frames) - from);
      backlog.copy(from, block, offset, count);
      positions[index] += count;
      backlog.release(Arrays.stream(positions).min().orElseThrow());
      return count;
    }

    @Override
    public void close() throws IOException {
      source.close();
    }
  }
}
