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
import java.nio.channels.SeekableByteChannel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One audio stream of a stored file, or two mono streams or files that form a stereo pair.
 *
 * @param stream the zero-based index among the audio streams; null for the default stream
 * @param file the file's size and version, or null until a listing has provided them
 * @param rightStream the index of the right channel's stream, if {@code stream} is the left channel
 * @param right the right channel's file, if {@code location} is the left channel
 * @param padded true if silence is appended to match the longest part of a sum, and otherwise null
 */
public record Recording(
    Location location,
    @Nullable Integer stream,
    @Nullable StoredFile file,
    @Nullable Integer rightStream,
    @Nullable Recording right,
    @Nullable Boolean padded)
    implements Serializable {
  public Recording(Location location, @Nullable Integer stream, @Nullable StoredFile file) {
    this(location, stream, file, null, null, null);
  }

  /** A recording whose file size and version are not known yet. */
  public static Recording at(Location location) {
    return new Recording(location, null, null);
  }

  public static Recording of(StoredFile file) {
    return new Recording(file.location(), null, file);
  }

  public Recording withFile(@Nullable StoredFile found) {
    return new Recording(location, stream, found, rightStream, right, padded);
  }

  /** A stereo recording with this file on the left. */
  public Recording withRight(Recording other) {
    return new Recording(location, stream, file, null, other, padded);
  }

  public Recording withPadding() {
    return new Recording(location, stream, file, rightStream, right, true);
  }

  /** The file, or the left and the right file. */
  public List<Location> locations() {
    return right == null ? List.of(location) : List.of(location, right.location);
  }

  /** The chosen streams of the same file. A null choice selects the default stream. */
  public Recording withStreams(@Nullable StreamChoice choice) {
    return choice == null
        ? new Recording(location, null, file)
        : new Recording(location, choice.first(), file, choice.right(), null, null);
  }

  public SeekableByteChannel openBytes(Storage storage) throws IOException {
    return file == null ? storage.open(location) : storage.open(file);
  }

  /** Opens {@code stream} alone. {@link RecordingSum} also joins a pair of streams. */
  public AudioDecoder open(Storage storage, Excerpt excerpt) throws TrackException {
    try {
      return AudioDecoder.open(openBytes(storage), location.name(), stream, excerpt);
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
    if (right != null) {
      return location + " + " + right;
    }
    if (rightStream != null) {
      return location + " (streams " + stream + " and " + rightStream + ")";
    }
    return stream == null ? location.uri() : location + " (stream " + stream + ")";
  }
}
