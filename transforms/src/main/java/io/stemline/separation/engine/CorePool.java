package io.stemline.separation.engine;

import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import java.util.concurrent.Semaphore;

/** The cores of one engine. However many nets it has, each core runs one of them at a time. */
final class CorePool {
  private final int count;
  private final Semaphore free;

  CorePool(int count) {
    this.count = count;
    this.free = new Semaphore(count, true);
  }

  int count() {
    return count;
  }

  Network limit(Network network) {
    return network.wrappedBy(
        tensors -> {
          Waits.interruptibly(free::acquire);
          try {
            network.run(tensors);
          } finally {
            free.release();
          }
        });
  }
}
