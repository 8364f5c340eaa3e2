package io.stemline.separation.onnx;

/** A batch did not fit into the device's memory. A smaller one may. */
public final class DeviceMemoryException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public DeviceMemoryException(Throwable cause) {
    super("the device ran out of memory", cause);
  }
}
