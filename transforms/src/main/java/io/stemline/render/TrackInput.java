package io.stemline.render;

import io.stemline.audio.AudioDecoder;
import io.stemline.dsp.AudioStream;
import io.stemline.dsp.Excerpt;
import io.stemline.error.TrackException;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A track's decoded input. It counts what passes, and names what goes wrong with the storage. */
final class TrackInput implements AudioStream {
  private final AudioDecoder decoder;
  private final Renderer.Listener listener;
  private long frames;
  private long nanos;

  private TrackInput(AudioDecoder decoder, Renderer.Listener listener, long nanos) {
    this.decoder = decoder;
    this.listener = listener;
    this.nanos = nanos;
  }

  static TrackInput open(
      Storage storage,
      StoredFile file,
      Excerpt excerpt,
      @Nullable Integer stream,
      Renderer.Listener listener)
      throws TrackException {
    long start = System.nanoTime();
    try {
      AudioDecoder decoder =
          AudioDecoder.open(storage.open(file.location()), file.location().name(), stream, excerpt);
      return new TrackInput(decoder, listener, System.nanoTime() - start);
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
    listener.step();
    listener.decoded(seconds, Math.min(1, seconds / decoder.durationHintS().orElse(seconds + 60)));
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
