package io.stemline.separation.engine;

import io.stemline.separation.onnx.Network;
import java.util.concurrent.Semaphore;

/** Limits how many network runs an engine has in progress: one per core, over all its networks. */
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
