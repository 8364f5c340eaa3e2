package io.stemline.audio.tags;

import io.stemline.core.storage.Buffers;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.StandardCharsets;

/** Builds a binary structure whose size is not known in advance. */
final class Bytes {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();

  Bytes put(byte[] bytes) {
    out.writeBytes(bytes);
    return this;
  }

  Bytes put(Bytes other) {
    return put(other.toArray());
  }

  Bytes utf8(String text) {
    return put(text.getBytes(StandardCharsets.UTF_8));
  }

  Bytes zeros(int count) {
    return put(new byte[count]);
  }

  Bytes bigEndian(long value, int bytes) {
    for (int i = bytes - 1; i >= 0; i--) {
      out.write((int) (value >> (Byte.SIZE * i)));
    }
    return this;
  }

  Bytes littleEndian(long value, int bytes) {
    for (int i = 0; i < bytes; i++) {
      out.write((int) (value >> (Byte.SIZE * i)));
    }
    return this;
  }

  int size() {
    return out.size();
  }

  byte[] toArray() {
    return out.toByteArray();
  }

  void writeAt(SeekableByteChannel channel, long position) throws IOException {
    Buffers.drain(ByteBuffer.wrap(toArray()), channel.position(position));
  }
}
