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
 * @param stream the zero-based index among the audio streams; null for the default stream
 * @param file the file's size and version, or null until a listing has provided them
 */
public record Recording(Location location, @Nullable Integer stream, @Nullable StoredFile file)
    implements Serializable {
  /** A recording whose file size and version are not known yet. */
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
      throw TrackException.fromReadError(e);
    }
  }

  /**
   * Converts an error in this recording to an error of its track, with the recording's name added.
   */
  public TrackException inputError(IOException error) {
    Failure failure = TrackException.fromReadError(error).failure();
    return new TrackException(failure.code(), "in " + this + ", " + failure.cause(), error);
  }

  @Override
  public String toString() {
    return stream == null ? location.uri() : location + " (stream " + stream + ")";
  }
}
