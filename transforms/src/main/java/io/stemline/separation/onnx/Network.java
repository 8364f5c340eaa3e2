package io.stemline.separation.onnx;

import java.util.function.Consumer;

/** A function from tensors to tensors, which many threads may call at once. */
public interface Network extends AutoCloseable {
  /** Fills the outputs of {@code tensors} from its inputs. */
  void run(Tensors tensors);

  /** Cancels the runs in progress, waits for them to end, and frees the network. */
  @Override
  void close();

  /** Returns a network that runs {@code wrapper}. Closing the result closes this network. */
  default Network wrappedBy(Consumer<Tensors> wrapper) {
    return new Network() {
      @Override
      public void run(Tensors tensors) {
        wrapper.accept(tensors);
      }

      @Override
      public void close() {
        Network.this.close();
      }
    };
  }
}
