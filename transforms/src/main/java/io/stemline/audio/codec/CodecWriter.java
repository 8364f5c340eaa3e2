package io.stemline.audio.codec;

import io.stemline.audio.mux.Muxer;
import io.stemline.audio.mux.StreamEncoder;
import io.stemline.audio.mux.StreamEncoder.Settings;
import io.stemline.audio.tags.Metadata;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Map;
import java.util.Objects;

/** Writes the formats that FFmpeg encodes. */
final class CodecWriter implements FormatWriter {
  private final Muxer muxer;
  private final StreamEncoder encoder;

  private CodecWriter(Muxer muxer, StreamEncoder encoder) {
    this.muxer = muxer;
    this.encoder = encoder;
  }

  static CodecWriter open(
      SeekableByteChannel channel, Encoding asked, int sampleRate, int channels, Metadata metadata)
      throws IOException {
    Encoding encoding =
        Encoding.of(asked.format(), asked.depth(), asked.bitrateKbps(), asked.mp3Preset());
    int kbps = Objects.requireNonNullElse(encoding.bitrateKbps(), 0);
    Settings settings =
        new Settings(encoding.codec(), sampleRate, channels, kbps, encoding.mp3Preset());
    String container = encoding.format() == Encoding.Format.M4A ? "ipod" : encoding.extension();
    Muxer muxer = new Muxer(container, channel);
    Closeable opened = muxer;
    try {
      CodecWriter writer = new CodecWriter(muxer, new StreamEncoder(muxer, settings, 0, Map.of()));
      opened = writer;
      muxer.start(metadata, sampleRate);
      return writer;
    } catch (IOException | RuntimeException | Error e) {
      opened.close();
      throw e;
    }
  }

  @Override
  public void write(float[][] block, int frames) throws IOException {
    encoder.write(block, frames);
  }

  @Override
  public void finish() throws IOException {
    encoder.finish();
    muxer.finish();
  }

  @Override
  public void close() throws IOException {
    encoder.close();
    muxer.close();
  }
}
