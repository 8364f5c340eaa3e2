package io.stemline.audio.codec;

import io.stemline.audio.codec.Encoding.Depth;
import io.stemline.audio.tags.Metadata;
import io.stemline.audio.tags.WavChunks;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/**
 * The header of a WAV file. Its size does not depend on the number of samples.
 *
 * <p>FFmpeg's muxer is not used, because above 48 kHz it writes the extensible format, which
 * Python's {@code wave} module cannot read before 3.12.
 */
record WavHeader(Depth depth, int sampleRate, int channels, Metadata metadata) {
  private static final long MAX_RIFF_BYTES = 0xffff_fffeL;
  private static final int SEE_DS64 = -1;
  private static final int DS64_BYTES = 28;
  private static final short INTEGER_PCM = 1;
  private static final short FLOAT_PCM = 3;

  int frameBytes() {
    return channels * depth.bytes();
  }

  /**
   * The header for this many sample frames: RIFF if the size fits in 32 bits, and RF64 otherwise.
   */
  ByteBuffer bytes(long frames) {
    boolean floats = depth == Depth.FLOAT32;
    byte[] chunks = WavChunks.of(metadata, sampleRate);
    int size = 12 + (8 + DS64_BYTES) + (8 + 16) + (floats ? 2 + 12 : 0) + chunks.length + 8;
    long dataBytes = frames * frameBytes();
    long riffBytes = size - 8 + dataBytes + dataBytes % 2;
    boolean large = riffBytes > MAX_RIFF_BYTES;

    ByteBuffer out = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    out.put(ascii(large ? "RF64" : "RIFF")).putInt(large ? SEE_DS64 : (int) riffBytes);
    out.put(ascii("WAVE")).put(ascii(large ? "ds64" : "JUNK")).putInt(DS64_BYTES);
    if (large) {
      out.putLong(riffBytes).putLong(dataBytes).putLong(frames).putInt(0);
    } else {
      out.put(new byte[DS64_BYTES]);
    }
    out.put(ascii("fmt ")).putInt(floats ? 18 : 16).putShort(floats ? FLOAT_PCM : INTEGER_PCM);
    out.putShort((short) channels).putInt(sampleRate).putInt(sampleRate * frameBytes());
    out.putShort((short) frameBytes()).putShort((short) (depth.bytes() * Byte.SIZE));
    if (floats) {
      out.putShort((short) 0).put(ascii("fact")).putInt(4).putInt(large ? SEE_DS64 : (int) frames);
    }
    return out.put(chunks).put(ascii("data")).putInt(large ? SEE_DS64 : (int) dataBytes).flip();
  }

  private static byte[] ascii(String id) {
    return id.getBytes(StandardCharsets.US_ASCII);
  }
}
