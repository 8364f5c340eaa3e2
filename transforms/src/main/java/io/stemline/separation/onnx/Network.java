package io.stemline.separation.onnx;

/** A function from tensors to tensors, which many threads may call at once. */
public interface Network extends AutoCloseable {
  /** Fills the outputs of {@code tensors} from its inputs. */
  void run(Tensors tensors);

  /** Ends the runs that are under way, waits for them, and frees the net. */
  @Override
  void close();
}
