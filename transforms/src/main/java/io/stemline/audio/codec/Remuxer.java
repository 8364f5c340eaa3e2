package io.stemline.audio.codec;

import io.stemline.audio.container.FileBytes;
import io.stemline.audio.container.Tags;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.mux.Muxer;
import io.stemline.audio.mux.Muxer.RefusedException;
import io.stemline.audio.mux.StreamCopy;
import io.stemline.audio.mux.StreamEncoder;
import io.stemline.audio.mux.VideoFormat;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.global.avcodec;
import org.jspecify.annotations.Nullable;

/** Copies a video and replaces its audio. Video and subtitle streams are not re-encoded. */
public final class Remuxer {

  private static final int BLOCK_FRAMES = 1024;

  private final SourceVideo source;
  private final AudioStream audio;
  private final int sampleRate;
  private final float[][] block;
  private boolean started;
  private boolean audioEnded;

  private Remuxer(SourceVideo source, AudioStream audio, int sampleRate) {
    this.source = source;
    // The caller owns the stream, so closing this wrapper does nothing.
    this.audio = AudioStream.of(audio.channels(), audio::read, () -> {});
    this.sampleRate = sampleRate;
    block = new float[audio.channels()][BLOCK_FRAMES];
  }

  /**
   * Writes {@code <folder>/<baseName>.<ext>}, a copy of the video with {@code audio} as its only
   * audio stream. On failure, the output file is deleted.
   *
   * @param video closed by this method
   * @param audioStream the stream that {@code audio} replaces, numbered as in {@link
   *     AudioDecoder#open}
   * @param audio starts at that stream's first decoded sample; is read to its end and left open
   * @param warnings receives a message for each stream that could not be copied
   * @return empty if the file has no video stream; cover art does not count as video
   * @throws TrackException if the input is invalid or cannot be read
   * @throws IOException of any other type if the output cannot be written
   */
  public static Optional<Path> remux(
      SeekableByteChannel video,
      String fileName,
      @Nullable Integer audioStream,
      AudioStream audio,
      int sampleRate,
      Path folder,
      String baseName,
      Consumer<String> warnings)
      throws IOException {
    try (Closeable closing = () -> close(video)) {
      Libav.load();
      FileBytes bytes = bytes(video);
      try (SourceVideo source = SourceVideo.open(bytes, fileName, audioStream)) {
        return source == null
            ? Optional.empty()
            : Optional.of(new Remuxer(source, audio, sampleRate).write(folder, baseName, warnings));
      } catch (IOException e) {
        throw bytes.hasThrown(e) ? TrackException.fromReadError(e) : e;
      }
    }
  }

  private static FileBytes bytes(SeekableByteChannel video) throws TrackException {
    try {
      return new FileBytes(video);
    } catch (IOException e) {
      throw TrackException.fromReadError(e);
    }
  }

  private static void close(SeekableByteChannel video) throws TrackException {
    try {
      video.close();
    } catch (IOException e) {
      throw TrackException.fromReadError(e);
    }
  }

  /** Tries each format until one starts, because only a muxer knows everything that it rejects. */
  private Path write(Path folder, String baseName, Consumer<String> warnings) throws IOException {
    RefusedException rejection = null;
    for (VideoFormat format : source.formats()) {
      Path file = folder.resolve(baseName + "." + format.extension());
      try {
        write(format, file);
        for (AVStream omitted : source.unsupportedStreams(format)) {
          String codec = Libav.text(avcodec.avcodec_get_name(omitted.codecpar().codec_id()));
          warnings.accept(
              "%s omits input stream %d (%s), which its format does not support"
                  .formatted(file.getFileName(), omitted.index(), codec));
        }
        return file;
      } catch (RefusedException e) {
        AudioEncoder.discard(file);
        rejection = e;
        if (started) {
          break;
        }
      } catch (IOException | RuntimeException | Error e) {
        AudioEncoder.discard(file);
        throw e;
      }
    }
    if (rejection == null) {
      throw new TrackException(
          ErrorCode.LIMIT_EXCEEDED, "mp4, mov, mkv and webm do not support the video codec");
    }
    String cause = "the video stream cannot be copied (" + rejection.getMessage() + ")";
    throw new TrackException(ErrorCode.CORRUPT_AUDIO, cause, rejection);
  }

  private void write(VideoFormat format, Path file) throws IOException {
    Demuxer demuxer = source.demuxer();
    long originMs = source.originMs();
    boolean clockRestarts = demuxer.container().is("mpegts", "mpeg");
    StreamEncoder.Settings settings = format.audioSettings(sampleRate, audio.channels());
    try (Muxer muxer = new Muxer(format.muxer(), AudioEncoder.replace(file))) {
      Map<Integer, StreamCopy> copies = new HashMap<>();
      for (AVStream stream : source.streamsFor(format)) {
        stream.discard(avcodec.AVDISCARD_DEFAULT);
        copies.put(stream.index(), new StreamCopy(muxer, stream, originMs, clockRestarts));
      }
      muxer.copyChapters(demuxer.format(), originMs);
      double startS = source.audioStartS() - originMs / 1000.0;
      Map<String, String> audioTags = Tags.read(demuxer.stream().metadata());
      try (StreamEncoder encoder = new StreamEncoder(muxer, settings, startS, audioTags);
          AudioStream samples = Resampler.of(audio, sampleRate, settings.sampleRate())) {
        muxer.start(
            Tags.portable(Libav.entries(demuxer.format().metadata())), settings.sampleRate());
        started = true;
        interleave(copies, samples, encoder);
        muxer.finish();
      }
    }
  }

  /** Encodes the audio in step with the video, so that no packet has to be buffered in memory. */
  private void interleave(
      Map<Integer, StreamCopy> copies, AudioStream samples, StreamEncoder encoder)
      throws IOException {
    AVPacket packet = Libav.allocated(avcodec.av_packet_alloc());
    try {
      while (source.demuxer().next(packet, copies::containsKey)) {
        StreamCopy copy = Objects.requireNonNull(copies.get(packet.stream_index()));
        double timeS = copy.restamp(packet);
        if (copy.isVideo()) {
          encodeUntil(timeS, samples, encoder);
        }
        copy.write(packet);
      }
      encodeUntil(Double.POSITIVE_INFINITY, samples, encoder);
    } finally {
      avcodec.av_packet_free(packet);
    }
  }

  private void encodeUntil(double timeS, AudioStream samples, StreamEncoder encoder)
      throws IOException {
    while (!audioEnded && encoder.positionS() < timeS) {
      int count = samples.read(block, 0, BLOCK_FRAMES);
      encoder.write(block, count);
      if (count < BLOCK_FRAMES) {
        audioEnded = true;
        encoder.finish();
      }
    }
  }
}
