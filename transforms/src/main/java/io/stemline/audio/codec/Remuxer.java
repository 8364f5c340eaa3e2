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

/** Copies a video with another sound. Picture and subtitles are not encoded again. */
public final class Remuxer {

  private static final int BLOCK_FRAMES = 1024;

  private final SourceVideo source;
  private final AudioStream sound;
  private final int sampleRate;
  private final float[][] block;
  private boolean started;
  private boolean soundEnded;

  private Remuxer(SourceVideo source, AudioStream sound, int sampleRate) {
    this.source = source;
    this.sound = sound;
    this.sampleRate = sampleRate;
    block = new float[sound.channels()][BLOCK_FRAMES];
  }

  /**
   * Writes {@code <folder>/<baseName>.<ext>}, a copy of the video whose only sound is {@code
   * sound}. On failure no file is left.
   *
   * @param video closed by this method
   * @param audioStream the stream that {@code sound} stands for, as {@link AudioDecoder#open} takes
   * @param sound starts at that stream's first decoded frame; read to its end and left open
   * @param warnings told of each stream that the copy lacks
   * @return empty if the file has no picture; cover art is none
   * @throws TrackException for a fault of the input or its channel
   * @throws IOException of any other kind, if the output could not be written
   */
  public static Optional<Path> remux(
      SeekableByteChannel video,
      String fileName,
      @Nullable Integer audioStream,
      AudioStream sound,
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
            : Optional.of(new Remuxer(source, sound, sampleRate).write(folder, baseName, warnings));
      } catch (IOException e) {
        throw bytes.hasThrown(e) ? TrackException.reading(e) : e;
      }
    }
  }

  private static FileBytes bytes(SeekableByteChannel video) throws TrackException {
    try {
      return new FileBytes(video);
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
  }

  private static void close(SeekableByteChannel video) throws TrackException {
    try {
      video.close();
    } catch (IOException e) {
      throw TrackException.reading(e);
    }
  }

  /** Only its muxer knows all that a format refuses, so each is tried until one starts. */
  private Path write(Path folder, String baseName, Consumer<String> warnings) throws IOException {
    RefusedException refusal = null;
    for (VideoFormat format : source.formats()) {
      Path file = folder.resolve(baseName + "." + format.extension());
      try {
        write(format, file);
        for (AVStream lost : source.streamsLostIn(format)) {
          String codec = Libav.text(avcodec.avcodec_get_name(lost.codecpar().codec_id()));
          warnings.accept(
              "%s lacks the input's stream %d (%s), which it cannot hold"
                  .formatted(file.getFileName(), lost.index(), codec));
        }
        return file;
      } catch (RefusedException e) {
        AudioEncoder.discard(file);
        refusal = e;
        if (started) {
          break;
        }
      } catch (IOException | RuntimeException | Error e) {
        AudioEncoder.discard(file);
        throw e;
      }
    }
    if (refusal == null) {
      throw new TrackException(
          ErrorCode.LIMIT_EXCEEDED, "the picture's codec fits in none of mp4, mov, mkv and webm");
    }
    String cause = "the picture cannot be copied (" + refusal.getMessage() + ")";
    throw new TrackException(ErrorCode.CORRUPT_AUDIO, cause, refusal);
  }

  private void write(VideoFormat format, Path file) throws IOException {
    Demuxer demuxer = source.demuxer();
    long originMs = source.originMs();
    boolean clockRestarts = demuxer.container().is("mpegts", "mpeg");
    StreamEncoder.Settings settings = format.audioSettings(sampleRate, sound.channels());
    try (Muxer muxer = new Muxer(format.muxer(), AudioEncoder.replace(file))) {
      Map<Integer, StreamCopy> copies = new HashMap<>();
      for (AVStream stream : source.streamsFor(format)) {
        stream.discard(avcodec.AVDISCARD_DEFAULT);
        copies.put(stream.index(), new StreamCopy(muxer, stream, originMs, clockRestarts));
      }
      muxer.copyChapters(demuxer.format(), originMs);
      double startS = source.soundStartS() - originMs / 1000.0;
      Map<String, String> soundTags = Tags.read(demuxer.stream().metadata());
      try (StreamEncoder encoder = new StreamEncoder(muxer, settings, startS, soundTags);
          AudioStream samples = Resampler.of(leftOpen(sound), sampleRate, settings.sampleRate())) {
        muxer.start(
            Tags.portable(Libav.entries(demuxer.format().metadata())), settings.sampleRate());
        started = true;
        interleave(copies, samples, encoder);
        muxer.finish();
      }
    }
  }

  /** The sound keeps step with the picture, so that no packet has to wait in memory. */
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
    while (!soundEnded && encoder.positionS() < timeS) {
      int count = samples.read(block, 0, BLOCK_FRAMES);
      encoder.write(block, count);
      if (count < BLOCK_FRAMES) {
        soundEnded = true;
        encoder.finish();
      }
    }
  }

  private static AudioStream leftOpen(AudioStream stream) {
    return new AudioStream() {
      @Override
      public int channels() {
        return stream.channels();
      }

      @Override
      public int read(float[][] target, int offset, int frames) throws IOException {
        return stream.read(target, offset, frames);
      }

      @Override
      public void close() {
        // The caller owns the stream.
      }
    };
  }
}
