package io.stemline.audio.container;

import io.stemline.audio.ffmpeg.CustomIo;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;

/** Presents a byte range to FFmpeg as a whole file. FFmpeg cannot read outside the range. */
public final class AvioReader extends CustomIo {
  private static final int SEEK_SET = 0;
  private static final int SEEK_CUR = 1;
  private static final int SEEK_END = 2;

  private final FileBytes bytes;
  private final long start;
  private final long length;
  private long position;

  public AvioReader(FileBytes bytes, long start, long end) {
    super(false);
    this.bytes = bytes;
    this.start = start;
    this.length = end - start;
  }

  @Override
  protected int transfer(ByteBuffer target) throws IOException {
    if (position >= length) {
      return avutil.AVERROR_EOF;
    }
    target.limit((int) Math.min(target.remaining(), length - position));
    int count = bytes.read(start + position, target);
    position += count;
    return count;
  }

  @Override
  protected long seek(long offset, int whence) {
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
}
