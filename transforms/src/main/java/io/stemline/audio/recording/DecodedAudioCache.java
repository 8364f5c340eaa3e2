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

  /** Calls {@code onSeconds} after each block, with the seconds of the recording decoded so far. */
  public DecodedAudioCache(
      Storage storage, Retries retries, Path folder, DoubleConsumer onSeconds) {
    this.storage = storage;
    this.retries = retries;
    this.folder = folder;
    this.onSeconds = onSeconds;
  }

  /**
   * Decodes a recording, or returns the cached result.
   *
   * @throws IOException a {@link TrackException} if the recording is invalid or unreadable; any
   *     other type is an error in the scratch folder
   */
  public DecodedAudio of(Recording recording, Excerpt excerpt) throws IOException {
    List<Object> key = List.of(recording.toString(), excerpt);
    DecodedAudio audio = decoded.get(key);
    if (audio == null) {
      audio = retries.call(() -> decode(recording, excerpt));
      decoded.put(key, audio);
    }
    return audio;
  }

  /**
   * Decodes recordings that will be summed, and checks that they have the same rate and length.
   * Padded recordings are extended to the longest, also for later calls of {@link #of}.
   */
  public List<DecodedAudio> ofSum(List<Recording> parts, Excerpt excerpt) throws IOException {
    List<DecodedAudio> results = new ArrayList<>();
    boolean padded = RecordingSum.arePadded(parts);
    for (Recording part : parts) {
      DecodedAudio audio;
      try {
        audio = of(part, excerpt);
      } catch (TrackException e) {
        throw parts.size() == 1 ? e : part.inputError(e);
      }
      results.add(audio);
      if (audio.sampleRate() != results.get(0).sampleRate()) {
        throw RecordingSum.mismatch(parts.get(0), part, "sample rate");
      }
      if (!padded && audio.frames() != results.get(0).frames()) {
        throw RecordingSum.mismatch(parts.get(0), part, "length");
      }
    }
    long longest = results.stream().mapToLong(DecodedAudio::frames).max().orElse(0);
    results.forEach(audio -> audio.spool().padTo(longest));
    return results;
  }

  @Override
  public void close() throws IOException {
    for (DecodedAudio audio : decoded.values()) {
      audio.spool().close();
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
          input.audioStartS(),
          input.warnings(),
          spool);
    }
  }
}
