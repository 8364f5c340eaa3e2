package io.stemline.audio.dsp;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Lets several readers on one thread read the same stream. It buffers the samples between the
 * slowest reader and the fastest.
 */
public final class Tee {
  private final AudioStream source;
  private final SampleHistory history;
  private final long[] positions;

  private Tee(AudioStream source, int readers) {
    this.source = source;
    this.history = new SampleHistory(source);
    this.positions = new long[readers];
  }

  /**
   * Returns streams that each yield all of {@code source}. Closing any of them closes the source.
   */
  public static List<AudioStream> split(AudioStream source, int readers) {
    if (readers == 1) {
      return List.of(source);
    }
    Tee tee = new Tee(source, readers);
    return IntStream.range(0, readers).mapToObj(tee::branch).toList();
  }

  private AudioStream branch(int index) {
    AudioStream.BlockReader reader =
        (block, offset, frames) -> {
          long from = positions[index];
          int count = (int) (history.fillTo(from + frames) - from);
          history.copy(from, block, offset, count);
          positions[index] += count;
          history.release(Arrays.stream(positions).min().orElseThrow());
          return count;
        };
    return AudioStream.of(source.channels(), reader, source);
  }
}
