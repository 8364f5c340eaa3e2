package io.stemline.audio.recording;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;

/** The recordings of one track, each decoded at most once. Not thread-safe. */
public final class DecodedAudioCache implements Closeable {
  private final Storage storage;
  private final Retries retries;
  private final Path folder;
  private final DoubleConsumer onSeconds;
  private final Map<List<Object>, DecodedAudio> decoded = new HashMap<>();

  /** Tells {@code onSeconds} after each block how far the recording has been decoded. */
  public DecodedAudioCache(
      Storage storage, Retries retries, Path folder, DoubleConsumer onSeconds) {
    this.storage = storage;
    this.retries = retries;
    this.folder = folder;
    this.onSeconds = onSeconds;
  }

  /**
   * Decodes a recording, unless that is done.
   *
   * @throws IOException a {@link TrackException} for a fault of the recording; any other is the
   *     scratch folder's
   */
  public DecodedAudio of(Recording recording, Excerpt excerpt) throws IOException {
    List<Object> key = List.of(recording.toString(), excerpt);
    DecodedAudio take = decoded.get(key);
    if (take == null) {
      take = retries.call(() -> decode(recording, excerpt));
      decoded.put(key, take);
    }
    return take;
  }

  /** The takes of recordings that are to be added up, which have one rate and length. */
  public List<DecodedAudio> ofSum(List<Recording> parts, Excerpt excerpt) throws IOException {
    List<DecodedAudio> takes = new ArrayList<>();
    for (Recording part : parts) {
      DecodedAudio take;
      try {
        take = of(part, excerpt);
      } catch (TrackException e) {
        throw parts.size() == 1 ? e : part.inputError(e);
      }
      takes.add(take);
      if (take.sampleRate() != takes.get(0).sampleRate()) {
        throw RecordingSum.mismatch(parts.get(0), part, "sample rate");
      }
      if (take.frames() != takes.get(0).frames()) {
        throw RecordingSum.mismatch(parts.get(0), part, "length");
      }
    }
    return takes;
  }

  @Override
  public void close() throws IOException {
    for (DecodedAudio take : decoded.values()) {
      take.spool().close();
    }
  }

  private DecodedAudio decode(Recording recording, Excerpt excerpt) throws IOException {
    try (RecordingSum input = RecordingSum.open(storage, List.of(recording), excerpt)) {
      Spool spool = new Spool(folder.resolve("take-" + decoded.size()), input.channels());
      try {
        spool.fill(input, () -> onSeconds.accept((double) spool.frames() / input.sampleRate()));
      } catch (IOException | RuntimeException e) {
        spool.close();
        throw e;
      }
      return new DecodedAudio(
          recording,
          input.sampleRate(),
          input.channels(),
          input.sourceChannels(),
          input.warnings(),
          spool);
    }
  }
}
