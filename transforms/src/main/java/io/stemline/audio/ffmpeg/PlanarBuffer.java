package io.stemline.audio.ffmpeg;

import java.nio.FloatBuffer;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.FloatPointer;
import org.bytedeco.javacpp.PointerPointer;

/** Planar float samples in native memory, aligned for swresample's vector code. */
public final class PlanarBuffer implements AutoCloseable {
  private final int capacity;
  private final FloatPointer memory;
  private final PointerPointer<FloatPointer> pointers;
  private final FloatBuffer[] planes;

  public PlanarBuffer(int channels, int frames) {
    capacity = (frames + 63) / 64 * 64;
    long floats = (long) channels * capacity;
    memory = new FloatPointer(Libav.allocated(avutil.av_malloc(floats * Float.BYTES)));
    pointers = new PointerPointer<>(channels);
    planes = new FloatBuffer[channels];
    for (int c = 0; c < channels; c++) {
      FloatPointer plane = memory.getPointer((long) c * capacity);
      pointers.put(c, plane);
      planes[c] = plane.capacity(capacity).asBuffer();
    }
  }

  public int capacity() {
    return capacity;
  }

  public PointerPointer<FloatPointer> pointers() {
    return pointers;
  }

  public FloatBuffer plane(int channel) {
    return planes[channel];
  }

  @Override
  public void close() {
    pointers.close();
    avutil.av_free(memory);
    memory.setNull();
  }
}
