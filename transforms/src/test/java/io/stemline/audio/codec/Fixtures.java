package io.stemline.audio.codec;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.testing.Signals;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;

/** The files that {@code scripts/make-audio-fixtures} makes, and WAV files built byte by byte. */
final class Fixtures {
  static final int WAV_HEADER_BYTES = 68;

  private Fixtures() {}

  /** All that a decoder gave. */
  @SuppressWarnings("ArrayRecordComponent")
  record Result(float[][] samples, int rate, List<String> warnings) {
    int frames() {
      return samples[0].length;
    }
  }

  static byte[] bytes(String name) throws IOException {
    try (InputStream in = Objects.requireNonNull(Fixtures.class.getResourceAsStream(name))) {
      return in.readAllBytes();
    }
  }

  /** The signal in the files. It never repeats, so a shift of one frame shows. */
  static float[][] chirp(int channels, int rate) {
    float[][] samples = new float[channels][2 * rate];
    for (float[] channel : samples) {
      for (int i = 0; i < channel.length; i++) {
        double t = (double) i / rate;
        channel[i] = (float) (0.5 * Math.sin(2 * Math.PI * (200 * t + 200 * t * t)));
      }
    }
    return samples;
  }

  /** An extensible float WAV. A {@code speakers} mask of 0 leaves the layout unknown. */
  static byte[] wav(float[][] samples, int rate, int speakers) {
    int channels = samples.length;
    int dataBytes = 4 * channels * samples[0].length;
    ByteBuffer out = ByteBuffer.allocate(WAV_HEADER_BYTES + dataBytes);
    out.order(ByteOrder.LITTLE_ENDIAN).put(text("RIFF")).putInt(out.capacity() - 8);
    out.put(text("WAVEfmt ")).putInt(40).putShort((short) 0xfffe).putShort((short) channels);
    out.putInt(rate).putInt(4 * channels * rate).putShort((short) (4 * channels));
    out.putShort((short) 32).putShort((short) 22).putShort((short) 32).putInt(speakers);
    out.put(HexFormat.of().parseHex("0300000000001000800000aa00389b71"));
    out.put(text("data")).putInt(dataBytes);
    for (int i = 0; i < samples[0].length; i++) {
      for (float[] channel : samples) {
        out.putFloat(channel[i]);
      }
    }
    return out.array();
  }

  static byte[] text(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  static byte[] joined(byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  static float[][] slice(float[][] samples, int from, int to) {
    return Arrays.stream(samples).map(c -> Arrays.copyOfRange(c, from, to)).toArray(float[][]::new);
  }

  static AudioDecoder open(byte[] file) throws IOException {
    return AudioDecoder.open(new MemoryChannel(file), "", null, Excerpt.WHOLE);
  }

  static Result decode(byte[] file) throws IOException {
    return drain(open(file));
  }

  static Result drain(AudioDecoder decoder) throws IOException {
    return new Result(Signals.drain(decoder), decoder.sampleRate(), decoder.warnings());
  }
}
