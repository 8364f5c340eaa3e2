package io.stemline.track;

import io.stemline.audio.AudioDecoder;
import io.stemline.dsp.AudioStream;
import io.stemline.dsp.Excerpt;
import io.stemline.error.TrackException;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A track's decoded input. It counts what passes, and names what goes wrong with the storage. */
final class TrackInput implements AudioStream {
  /** Told of each block. It may throw, to end the track. */
  interface Listener {
    /** So many seconds are decoded, which is this share of the whole as far as is known. */
    void decoded(double seconds, double share) throws IOException;
  }

  private final AudioDecoder decoder;
  private final double expectedS;
  private final Listener listener;
  private long frames;
  private long nanos;

  private TrackInput(AudioDecoder decoder, double expectedS, Listener listener, long nanos) {
    this.decoder = decoder;
    this.expectedS = expectedS;
    this.listener = listener;
    this.nanos = nanos;
  }

  static TrackInput open(Storage storage, Task task, @Nullable Integer stream, Listener listener)
      throws TrackException {
    long start = System.nanoTime();
    Location file = task.input().location();
    Excerpt excerpt = task.entry().excerpt();
    try {
      AudioDecoder decoder = AudioDecoder.open(storage.open(file), file.name(), stream, excerpt);
      double expectedS = decoder.durationHintS().orElse(task.work());
      return new TrackInput(decoder, expectedS, listener, System.nanoTime() - start);
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
  }

  AudioDecoder decoder() {
    return decoder;
  }

  long frames() {
    return frames;
  }

  double decodeS() {
    return nanos / 1e9;
  }

  @Override
  public int channels() {
    return decoder.channels();
  }

  @Override
  public int read(float[][] block, int offset, int wanted) throws IOException {
    long start = System.nanoTime();
    int count;
    try {
      count = decoder.read(block, offset, wanted);
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
    nanos += System.nanoTime() - start;
    frames += count;
    double seconds = (double) frames / decoder.sampleRate();
    listener.decoded(seconds, expectedS > seconds ? seconds / expectedS : 1);
    return count;
  }

  @Override
  public void close() throws TrackException {
    try {
      decoder.close();
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
  }
}
