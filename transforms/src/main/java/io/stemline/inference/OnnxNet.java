package io.stemline.inference;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import io.stemline.error.JobException;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** An ONNX Runtime session. Each run uses only its caller's thread, which is fastest on a CPU. */
public final class OnnxNet implements Net {
  private final Path graph;
  private final Signature signature;
  private final Device device;
  private final boolean takesBatches;
  private final OrtSession session;
  private final OrtSession.RunOptions runOptions;

  /** Runs hold the read lock, so that the session is never freed under one. */
  private final ReentrantReadWriteLock life = new ReentrantReadWriteLock();

  private boolean closed;

  private OnnxNet(Path graph, Signature signature, Device device, OrtSession session)
      throws OrtException {
    this.graph = graph;
    this.signature = signature;
    this.device = device;
    this.takesBatches =
        hasFreeBatch(signature.inputs(), session.getInputInfo())
            && hasFreeBatch(signature.outputs(), session.getOutputInfo());
    this.session = session;
    this.runOptions = new OrtSession.RunOptions();
  }

  /** Loads a graph, and stops the job unless it takes and gives what {@code signature} says. */
  public static OnnxNet load(Path graph, Signature signature, Device device) {
    OrtEnvironment environment = OnnxRuntime.environment();
    try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      options.setIntraOpNumThreads(1);
      options.setInterOpNumThreads(1);
      options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
      Integer gpu = device.gpu();
      if (gpu != null) {
        Cuda.addTo(options, gpu);
      }
      OrtSession session = environment.createSession(graph.toString(), options);
      try {
        requireFit(graph, signature.inputs(), session.getInputInfo());
        requireFit(graph, signature.outputs(), session.getOutputInfo());
        return new OnnxNet(graph, signature, device, session);
      } catch (OrtException | RuntimeException e) {
        session.close();
        throw e;
      }
    } catch (OrtException e) {
      throw fault("load", graph, device, e);
    }
  }

  /** Whether the graph takes any number of items, and not just one. */
  public boolean takesBatches() {
    return takesBatches;
  }

  @Override
  public void run(Tensors tensors) {
    Map<String, OnnxTensor> inputs = new HashMap<>();
    Map<String, OnnxTensor> outputs = new HashMap<>();
    life.readLock().lock();
    try {
      if (closed) {
        throw new CancellationException("the net is closed");
      }
      bind(signature.inputs(), tensors::input, tensors.items(), inputs);
      bind(signature.outputs(), tensors::output, tensors.items(), outputs);
      session.run(inputs, Set.of(), outputs, runOptions).close();
    } catch (OrtException e) {
      if (device.isGpu() && Cuda.isOutOfMemory(e)) {
        throw new DeviceMemoryException(e);
      }
      throw fault("run", graph, device, e);
    } finally {
      inputs.values().forEach(OnnxTensor::close);
      outputs.values().forEach(OnnxTensor::close);
      life.readLock().unlock();
    }
  }

  @Override
  public void close() {
    try {
      runOptions.setTerminate(true);
      life.writeLock().lock();
      try {
        closed = true;
        runOptions.close();
        session.close();
      } finally {
        life.writeLock().unlock();
      }
    } catch (OrtException e) {
      throw new IllegalStateException("cannot free " + graph, e);
    }
  }

  private static JobException fault(String verb, Path graph, Device device, OrtException cause) {
    String failed = "ONNX Runtime cannot " + verb + " " + graph + ": ";
    return device.isGpu()
        ? device.unusable(failed + Cuda.describe(cause), cause)
        : new JobException(failed + cause.getMessage(), cause);
  }

  private static boolean hasFreeBatch(List<Signature.Port> ports, Map<String, NodeInfo> has) {
    return ports.stream()
        .map(port -> has.get(port.name()))
        .allMatch(
            node ->
                node != null
                    && node.getInfo() instanceof TensorInfo tensor
                    && tensor.getShape()[0] < 0);
  }

  private static void bind(
      List<Signature.Port> ports,
      IntFunction<FloatBuffer> buffers,
      int items,
      Map<String, OnnxTensor> bound)
      throws OrtException {
    for (int i = 0; i < ports.size(); i++) {
      Signature.Port port = ports.get(i);
      bound.put(
          port.name(),
          OnnxTensor.createTensor(
              OrtEnvironment.getEnvironment(), buffers.apply(i), port.shapeFor(items)));
    }
  }

  private static void requireFit(
      Path graph, List<Signature.Port> ports, Map<String, NodeInfo> has) {
    for (Signature.Port port : ports) {
      NodeInfo node = has.get(port.name());
      if (node == null || !(node.getInfo() instanceof TensorInfo tensor)) {
        throw new JobException(
            "The descriptor needs a tensor named %s, but %s has %s."
                .formatted(port.name(), graph, has.keySet()));
      }
      long[] actual = tensor.getShape();
      long[] wanted = port.shapeFor(1);
      boolean fits =
          tensor.type == OnnxJavaType.FLOAT
              && actual.length == wanted.length
              && IntStream.range(0, actual.length)
                  .allMatch(i -> actual[i] < 0 || actual[i] == wanted[i]);
      if (!fits) {
        throw new JobException(
            "The descriptor needs %s to be FLOAT %s, but in %s it is %s %s."
                .formatted(port.name(), port.shape(), graph, tensor.type, Arrays.toString(actual)));
      }
    }
  }
}
