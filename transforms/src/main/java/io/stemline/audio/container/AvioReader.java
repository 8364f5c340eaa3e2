package io.stemline.audio.container;

import io.stemline.audio.ffmpeg.CallbackException;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.ffmpeg.NativeCallback;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.Read_packet_Pointer_BytePointer_int;
import org.bytedeco.ffmpeg.avformat.Seek_Pointer_long_int;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;

/** Shows FFmpeg a range of a file as if it were a whole file. FFmpeg gets no other bytes. */
public final class AvioReader implements AutoCloseable {
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int SEEK_SET = 0;
  private static final int SEEK_CUR = 1;
  private static final int SEEK_END = 2;

  // All readers share one pair of callbacks, which finds its reader by the opaque pointer.
  private static final Map<Long, AvioReader> OPEN = new ConcurrentHashMap<>();
  private static final NativeCallback<Read> READ = new NativeCallback<>(Read::new);
  private static final NativeCallback<Seek> SEEK = new NativeCallback<>(Seek::new);

  private final FileBytes bytes;
  private final long start;
  private final long length;
  private final Pointer key;
  private final AVIOContext context;
  private final CallbackException failure = new CallbackException();
  private long position;

  public AvioReader(FileBytes bytes, long start, long end) {
    this.bytes = bytes;
    this.start = start;
    this.length = end - start;
    key = Libav.allocated(avutil.av_malloc(1));
    BytePointer buffer = new BytePointer(Libav.allocated(avutil.av_malloc(BUFFER_BYTES)));
    context =
        Libav.allocated(
            avformat.avio_alloc_context(
                buffer, BUFFER_BYTES, 0, key, READ.acquire(), null, SEEK.acquire()));
    OPEN.put(key.address(), this);
  }

  public AVIOContext context() {
    return context;
  }

  /** Throws what the channel threw, which FFmpeg may have taken for the end of the file. */
  public void rethrow() throws IOException {
    failure.rethrow();
  }

  private int read(BytePointer target, int wanted) {
    if (failure.isPresent()) {
      return avutil.AVERROR_EXIT;
    }
    if (position >= length) {
      return avutil.AVERROR_EOF;
    }
    try {
      long size = Math.min(wanted, length - position);
      int count = bytes.read(start + position, target.capacity(size).asByteBuffer());
      position += count;
      return count;
    } catch (IOException | RuntimeException | Error e) {
      return failure.capture(e);
    }
  }

  private long seek(long offset, int whence) {
    if ((whence & avformat.AVSEEK_SIZE) != 0) {
      return length;
    }
    long target =
        switch (whence & ~avformat.AVSEEK_FORCE) {
          case SEEK_SET -> offset;
          case SEEK_CUR -> position + offset;
          case SEEK_END -> length + offset;
          default -> -1;
        };
    if (target < 0) {
      return avutil.AVERROR_EINVAL();
    }
    position = target;
    return target;
  }

  @Override
  public void close() {
    if (OPEN.remove(key.address(), this)) {
      // FFmpeg may have swapped the buffer for another.
      avutil.av_free(context.buffer());
      avformat.avio_context_free(context);
      avutil.av_free(key);
      READ.release();
      SEEK.release();
    }
  }

  private static final class Read extends Read_packet_Pointer_BytePointer_int {
    @Override
    public int call(Pointer opaque, BytePointer target, int wanted) {
      AvioReader reader = OPEN.get(opaque.address());
      return reader == null ? avutil.AVERROR_EXIT : reader.read(target, wanted);
    }
  }

  private static final class Seek extends Seek_Pointer_long_int {
    @Override
    public long call(Pointer opaque, long offset, int whence) {
      AvioReader reader = OPEN.get(opaque.address());
      return reader == null ? avutil.AVERROR_EXIT : reader.seek(offset, whence);
    }
  }
}
