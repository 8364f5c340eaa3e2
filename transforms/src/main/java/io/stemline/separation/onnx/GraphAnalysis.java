package io.stemline.separation.onnx;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.OrtSession.SessionOptions.OptLevel;
import ai.onnxruntime.TensorInfo;
import io.stemline.core.error.JobException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** Uses ONNX Runtime to fold constants and infer shapes, without running the graph. */
public final class GraphAnalysis {
  private GraphAnalysis() {}

  /** Writes the graph after the runtime's basic optimizations, which suit any processor. */
  public static void foldConstants(Path graph, Path folded, Path foldedData) {
    try (OrtSession.SessionOptions options = options(OptLevel.BASIC_OPT)) {
      options.setOptimizedModelFilePath(folded.toString());
      options.addConfigEntry(
          "session.optimized_model_external_initializers_file_name",
          String.valueOf(foldedData.getFileName()));
      OnnxRuntime.environment().createSession(graph.toString(), options).close();
    } catch (OrtException e) {
      throw new JobException("ONNX Runtime cannot fold its constants: " + e.getMessage(), e);
    }
  }

  /** The shapes of all inputs and outputs that have no dynamic dimension, except scalars. */
  public static Map<String, long[]> staticShapes(Path graph) {
    try (OrtSession.SessionOptions options = options(OptLevel.NO_OPT);
        OrtSession session = OnnxRuntime.environment().createSession(graph.toString(), options)) {
      Map<String, NodeInfo> ports = new HashMap<>(session.getInputInfo());
      ports.putAll(session.getOutputInfo());
      Map<String, long[]> shapes = new HashMap<>();
      for (NodeInfo port : ports.values()) {
        // The runtime reports an unknown rank as it reports a scalar.
        if (port.getInfo() instanceof TensorInfo tensor
            && !tensor.isScalar()
            && Arrays.stream(tensor.getShape()).allMatch(length -> length >= 0)) {
          shapes.put(port.getName(), tensor.getShape());
        }
      }
      return shapes;
    } catch (OrtException e) {
      throw new JobException("ONNX Runtime cannot infer its shapes: " + e.getMessage(), e);
    }
  }

  private static OrtSession.SessionOptions options(OptLevel level) throws OrtException {
    OnnxRuntime.environment();
    OrtSession.SessionOptions options = new OrtSession.SessionOptions();
    options.setOptimizationLevel(level);
    options.setIntraOpNumThreads(1);
    options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
    options.addConfigEntry("session.disable_prepacking", "1");
    return options;
  }
}
