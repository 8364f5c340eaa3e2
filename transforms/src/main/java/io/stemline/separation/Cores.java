package io.stemline.separation;

import io.stemline.inference.Net;
import io.stemline.inference.Tensors;
import java.util.concurrent.Semaphore;

/** The cores of one engine. However many nets it has, each core runs one of them at a time. */
final class Cores {
  private final int count;
  private final Semaphore free;

  Cores(int count) {
    this.count = count;
    this.free = new Semaphore(count, true);
  }

  int count() {
    return count;
  }

  Net takingTurns(Net net) {
    return new Net() {
      @Override
      public void run(Tensors tensors) {
        Waits.interruptibly(free::acquire);
        try {
          net.run(tensors);
        } finally {
          free.release();
        }
      }

      @Override
      public void close() {
        net.close();
      }
    };
  }
}
