package io.stemline.audio.codec;

import static io.stemline.audio.mux.StreamEncoder.quantise;

import io.stemline.core.storage.Buffers;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ShortBuffer;
import java.nio.channels.SeekableByteChannel;

/** Interleaves and quantises samples into a WAV file. */
final class WavWriter implements FormatWriter {
  private static final int BUFFER_BYTES = 1 << 17;
  private static final float ROUNDER = 3 << 22;
  private static final VarHandle SHORTS =
      MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle FLOATS =
      MethodHandles.byteArrayViewVarHandle(float[].class, ByteOrder.LITTLE_ENDIAN);

  private final WavHeader header;
  private final SeekableByteChannel channel;
  private final int frameBytes;
  private final byte[] buffer = new byte[BUFFER_BYTES];
  private final ShortBuffer bufferShorts =
      ByteBuffer.wrap(buffer).order(ByteOrder.LITTLE_ENDIAN).asShortBuffer();
  private final short[] shorts = new short[BUFFER_BYTES / Short.BYTES];
  private int buffered;
  private long framesWritten;
  private boolean started;

  WavWriter(WavHeader header, SeekableByteChannel channel) {
    this.header = header;
    this.channel = channel;
    this.frameBytes = header.frameBytes();
  }

  @Override
  public void write(float[][] block, int frames) throws IOException {
    for (int done = 0; done < frames; ) {
      if (buffered + frameBytes > BUFFER_BYTES) {
        flush();
      }
      int count = Math.min(frames - done, (BUFFER_BYTES - buffered) / frameBytes);
      for (int c = 0; c < header.channels(); c++) {
        int at = buffered + c * header.depth().bytes();
        switch (header.depth()) {
          case INT16 -> putInt16(block[c], done, count, c);
          case INT24 -> putInt24(block[c], done, count, at);
          case FLOAT32 -> putFloat32(block[c], done, count, at);
          case SOURCE -> throw new IllegalStateException("the bit depth has not been chosen");
        }
      }
      if (header.depth() == Encoding.Depth.INT16) {
        bufferShorts.put(buffered / Short.BYTES, shorts, 0, count * header.channels());
      }
      buffered += count * frameBytes;
      done += count;
    }
    framesWritten += frames;
  }

  /**
   * Adding {@code ROUNDER} puts the nearest integer in the float's lowest bits, which avoids a
   * float-to-int conversion.
   */
  private void putInt16(float[] samples, int from, int count, int channel) {
    int channels = header.channels();
    int zero = Float.floatToRawIntBits(ROUNDER);
    for (int i = 0; i < count; i++) {
      int bits = Float.floatToRawIntBits(samples[from + i] * (1 << 15) + ROUNDER);
      shorts[i * channels + channel] =
          (short) Math.max(zero + Short.MIN_VALUE, Math.min(zero + Short.MAX_VALUE, bits));
    }
  }

  private void putInt24(float[] samples, int from, int count, int at) {
    for (int i = 0; i < count; i++) {
      int value = quantise(samples[from + i], 1 << 23);
      SHORTS.set(buffer, at + i * frameBytes, (short) value);
      buffer[at + i * frameBytes + 2] = (byte) (value >> 16);
    }
  }

  private void putFloat32(float[] samples, int from, int count, int at) {
    for (int i = 0; i < count; i++) {
      FLOATS.set(buffer, at + i * frameBytes, samples[from + i]);
    }
  }

  private void flush() throws IOException {
    if (!started) {
      // Reserve the header with zeros, so that an unfinished file is not mistaken for valid audio.
      Buffers.drain(ByteBuffer.allocate(header.bytes(0).remaining()), channel);
      started = true;
    }
    Buffers.drain(ByteBuffer.wrap(buffer, 0, buffered), channel);
    buffered = 0;
  }

  @Override
  public void finish() throws IOException {
    flush();
    Buffers.drain(ByteBuffer.allocate((int) (framesWritten * frameBytes % 2)), channel);
    channel.position(0);
    Buffers.drain(header.bytes(framesWritten), channel);
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
