package io.stemline.audio.mux;

import io.stemline.audio.ffmpeg.CallbackException;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.ffmpeg.NativeCallback;
import io.stemline.core.storage.Buffers;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.Seek_Pointer_long_int;
import org.bytedeco.ffmpeg.avformat.Write_packet_Pointer_BytePointer_int;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;

/** Lets FFmpeg write to a channel, so that Java names the file and reports the disk's faults. */
final class AvioWriter implements AutoCloseable {
  private static final int BUFFER_BYTES = 1 << 16;

  // All writers share one pair of callbacks, which finds its writer by the opaque pointer.
  private static final Map<Long, AvioWriter> OPEN = new ConcurrentHashMap<>();
  private static final NativeCallback<Write> WRITE = new NativeCallback<>(Write::new);
  private static final NativeCallback<Seek> SEEK = new NativeCallback<>(Seek::new);

  private final SeekableByteChannel channel;
  private final Pointer key = Libav.allocated(avutil.av_malloc(1));
  private final AVIOContext context;
  private final CallbackException failure = new CallbackException();
  private long position;
  private long size;

  AvioWriter(SeekableByteChannel channel) {
    this.channel = channel;
    BytePointer buffer = new BytePointer(Libav.allocated(avutil.av_malloc(BUFFER_BYTES)));
    context =
        Libav.allocated(
            avformat.avio_alloc_context(
                buffer, BUFFER_BYTES, 1, key, null, WRITE.acquire(), SEEK.acquire()));
    OPEN.put(key.address(), this);
  }

  AVIOContext context() {
    return context;
  }

  /** Throws what the channel threw. */
  void rethrow() throws IOException {
    failure.rethrow();
  }

  private int write(BytePointer source, int count) {
    try {
      channel.position(position);
      Buffers.drain(source.capacity(count).asByteBuffer(), channel);
      position += count;
      size = Math.max(size, position);
      return count;
    } catch (IOException | RuntimeException | Error e) {
      return failure.capture(e);
    }
  }

  /** FFmpeg turns a relative seek into an absolute one before it calls this. */
  private long seek(long offset, int whence) {
    if ((whence & avformat.AVSEEK_SIZE) != 0) {
      return size;
    }
    position = offset;
    return position;
  }

  @Override
  public void close() {
    if (OPEN.remove(key.address(), this)) {
      avutil.av_free(context.buffer());
      avformat.avio_context_free(context);
      avutil.av_free(key);
      WRITE.release();
      SEEK.release();
    }
  }

  private static final class Write extends Write_packet_Pointer_BytePointer_int {
    @Override
    public int call(Pointer opaque, BytePointer source, int count) {
      AvioWriter writer = OPEN.get(opaque.address());
      return writer == null ? avutil.AVERROR_EXIT : writer.write(source, count);
    }
  }

  private static final class Seek extends Seek_Pointer_long_int {
    @Override
    public long call(Pointer opaque, long offset, int whence) {
      AvioWriter writer = OPEN.get(opaque.address());
      return writer == null ? avutil.AVERROR_EXIT : writer.seek(offset, whence);
    }
  }
}
