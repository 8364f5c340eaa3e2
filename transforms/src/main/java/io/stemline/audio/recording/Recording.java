package io.stemline.audio.recording;

import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.Failure;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * One audio stream of a stored file.
 *
 * @param stream which of its audio streams, from 0; null for the one that a player picks
 * @param file its size and version, once a listing has shown them
 */
public record Recording(Location location, @Nullable Integer stream, @Nullable StoredFile file)
    implements Serializable {
  /** A file that has not been looked up. */
  public static Recording at(Location location) {
    return new Recording(location, null, null);
  }

  public static Recording of(StoredFile file) {
    return new Recording(file.location(), null, file);
  }

  public Recording withFile(@Nullable StoredFile found) {
    return new Recording(location, stream, found);
  }

  public AudioDecoder open(Storage storage, Excerpt excerpt) throws TrackException {
    try {
      return AudioDecoder.open(storage.open(location), location.name(), stream, excerpt);
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
  }

  /** A fault of this recording, as one of the track that it is a part of. */
  public TrackException inputError(IOException fault) {
    Failure failure = TrackException.reading(fault).failure();
    return new TrackException(failure.code(), "in " + this + ", " + failure.cause(), fault);
  }

  @Override
  public String toString() {
    return stream == null ? location.uri() : location + " (stream " + stream + ")";
  }
}
