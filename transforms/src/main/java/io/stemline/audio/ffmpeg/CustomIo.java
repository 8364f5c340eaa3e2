package io.stemline.audio.ffmpeg;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.Read_packet_Pointer_BytePointer_int;
import org.bytedeco.ffmpeg.avformat.Seek_Pointer_long_int;
import org.bytedeco.ffmpeg.avformat.Write_packet_Pointer_BytePointer_int;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;

/** A custom FFmpeg I/O context that calls back into Java to read or write, and to seek. */
public abstract class CustomIo implements AutoCloseable {
  private static final int BUFFER_BYTES = 1 << 16;

  // All instances share these callbacks, which look up the instance by FFmpeg's opaque pointer.
  private static final Map<Long, CustomIo> OPEN = new ConcurrentHashMap<>();
  private static final NativeCallback<Read> READ = new NativeCallback<>(Read::new);
  private static final NativeCallback<Write> WRITE = new NativeCallback<>(Write::new);
  private static final NativeCallback<Seek> SEEK = new NativeCallback<>(Seek::new);

  private final Pointer key = Libav.allocated(avutil.av_malloc(1));
  private final boolean writing;
  private final AVIOContext context;

  /** An exception must not unwind through C code, so it is stored until {@link #rethrow}. */
  private @Nullable Throwable failure;

  protected CustomIo(boolean writing) {
    this.writing = writing;
    BytePointer buffer = new BytePointer(Libav.allocated(avutil.av_malloc(BUFFER_BYTES)));
    Read read = writing ? null : READ.acquire();
    Write write = writing ? WRITE.acquire() : null;
    context =
        Libav.allocated(
            avformat.avio_alloc_context(
                buffer, BUFFER_BYTES, writing ? 1 : 0, key, read, write, SEEK.acquire()));
    OPEN.put(key.address(), this);
  }

  /** Reads into or writes from {@code buffer}. Returns the byte count or an FFmpeg error code. */
  protected abstract int transfer(ByteBuffer buffer) throws IOException;

  /** Returns the new position, the size for {@code AVSEEK_SIZE}, or an FFmpeg error code. */
  protected abstract long seek(long offset, int whence);

  public AVIOContext context() {
    return context;
  }

  /** Throws any exception from a callback. FFmpeg may have mistaken it for the end of the file. */
  public void rethrow() throws IOException {
    if (failure instanceof IOException e) {
      throw e;
    } else if (failure instanceof RuntimeException e) {
      throw e;
    } else if (failure instanceof Error e) {
      throw e;
    }
  }

  @Override
  public void close() {
    if (OPEN.remove(key.address(), this)) {
      // FFmpeg may have replaced the original buffer.
      avutil.av_free(context.buffer());
      avformat.avio_context_free(context);
      avutil.av_free(key);
      (writing ? WRITE : READ).release();
      SEEK.release();
    }
  }

  private static int dispatch(Pointer opaque, BytePointer buffer, int size) {
    CustomIo io = OPEN.get(opaque.address());
    if (io == null || (io.failure != null && !io.writing)) {
      return avutil.AVERROR_EXIT;
    }
    try {
      return io.transfer(buffer.capacity(size).asByteBuffer());
    } catch (IOException | RuntimeException | Error e) {
      io.failure = e;
      return avutil.AVERROR_EXIT;
    }
  }

  private static final class Read extends Read_packet_Pointer_BytePointer_int {
    @Override
    public int call(Pointer opaque, BytePointer target, int size) {
      return dispatch(opaque, target, size);
    }
  }

  private static final class Write extends Write_packet_Pointer_BytePointer_int {
    @Override
    public int call(Pointer opaque, BytePointer source, int size) {
      return dispatch(opaque, source, size);
    }
  }

  private static final class Seek extends Seek_Pointer_long_int {
    @Override
    public long call(Pointer opaque, long offset, int whence) {
      CustomIo io = OPEN.get(opaque.address());
      return io == null ? avutil.AVERROR_EXIT : io.seek(offset, whence);
    }
  }
}
