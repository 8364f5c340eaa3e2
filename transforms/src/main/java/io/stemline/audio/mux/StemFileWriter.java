package io.stemline.audio.mux;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.tags.Metadata;
import io.stemline.audio.tags.Mp4Tags;
import io.stemline.core.serialization.Json;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Writes a Native Instruments stem file: an MP4 file with five stereo AAC streams. Stream 0 is the
 * mix, and the atom {@code moov/udta/stem} names the other four. The output is deterministic.
 */
public final class StemFileWriter implements Closeable {
  public static final int STEMS = 4;
  public static final int CHANNELS = 2;

  /** From the Okabe-Ito palette, which colour-blind people can tell apart. */
  private static final List<String> COLORS = List.of("#009E73", "#D55E00", "#CC79A7", "#56B4E9");

  private final List<String> names;
  private final SeekableByteChannel channel;
  private final Muxer muxer;
  private final List<StreamEncoder> streams = new ArrayList<>();

  /**
   * Creates {@code file}.
   *
   * @param names what a player calls streams 1 to 4
   * @param kbps the bitrate of each stream
   */
  public StemFileWriter(Path file, List<String> names, int sampleRate, int kbps, Metadata metadata)
      throws IOException {
    if (names.size() != STEMS) {
      throw new IllegalArgumentException("a stem file has four stems, not " + names);
    }
    Libav.load();
    this.names = List.copyOf(names);
    channel =
        Files.newByteChannel(
            file, StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE);
    muxer = new Muxer("mp4", channel);
    StreamEncoder.Settings settings =
        new StreamEncoder.Settings(Codec.AAC, sampleRate, CHANNELS, kbps, null);
    try {
      for (int stream = 0; stream <= STEMS; stream++) {
        streams.add(new StreamEncoder(muxer, settings, 0, Map.of()));
      }
      streams.stream().skip(1).forEach(StreamEncoder::disable);
      muxer.start(metadata, sampleRate);
    } catch (IOException | RuntimeException | Error e) {
      close();
      throw e;
    }
  }

  /**
   * Appends a stereo block to a stream. Write the streams in turn, so that they are interleaved.
   */
  public void write(int stream, float[][] block, int frames) throws IOException {
    streams.get(stream).write(block, frames);
  }

  /** Completes the file. */
  public void finish() throws IOException {
    for (StreamEncoder stream : streams) {
      stream.finish();
    }
    muxer.finish();
    Mp4Tags.addUserData(channel, "stem", Json.line(manifest()).getBytes(StandardCharsets.UTF_8));
  }

  /** The mastering effects are off, because the stems already add up to the mix. */
  private ObjectNode manifest() {
    ObjectNode manifest = Json.MAPPER.createObjectNode().put("version", 1);
    ArrayNode stems = manifest.putArray("stems");
    for (int i = 0; i < STEMS; i++) {
      stems.addObject().put("name", names.get(i)).put("color", COLORS.get(i));
    }
    ObjectNode effects = manifest.putObject("mastering_dsp");
    effects
        .putObject("compressor")
        .put("enabled", false)
        .put("ratio", 3)
        .put("output_gain", 0.5)
        .put("release", 0.3)
        .put("attack", 0.003)
        .put("input_gain", 0.5)
        .put("threshold", 0)
        .put("hp_cutoff", 300)
        .put("dry_wet", 50);
    effects
        .putObject("limiter")
        .put("enabled", false)
        .put("release", 0.05)
        .put("threshold", 0)
        .put("ceiling", -0.35);
    return manifest;
  }

  @Override
  public void close() throws IOException {
    streams.forEach(StreamEncoder::close);
    muxer.close();
  }
}
