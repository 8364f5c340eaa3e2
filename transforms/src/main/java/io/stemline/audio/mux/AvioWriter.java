package io.stemline.audio.mux;

import io.stemline.audio.ffmpeg.CustomIo;
import io.stemline.core.storage.Buffers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.bytedeco.ffmpeg.global.avformat;

/** Lets FFmpeg write to a byte channel, so that Java opens the file and reports disk errors. */
final class AvioWriter extends CustomIo {
  private final SeekableByteChannel channel;
  private long position;
  private long size;

  AvioWriter(SeekableByteChannel channel) {
    super(true);
    this.channel = channel;
  }

  @Override
  protected int transfer(ByteBuffer source) throws IOException {
    int count = source.remaining();
    channel.position(position);
    Buffers.drain(source, channel);
    position += count;
    size = Math.max(size, position);
    return count;
  }

  /** FFmpeg converts a relative seek to an absolute one before it calls this method. */
  @Override
  protected long seek(long offset, int whence) {
    if ((whence & avformat.AVSEEK_SIZE) != 0) {
      return size;
    }
    position = offset;
    return position;
  }
}
