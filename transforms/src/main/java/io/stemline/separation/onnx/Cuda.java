package io.stemline.separation.onnx;

import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.providers.OrtCUDAProviderOptions;
import io.stemline.core.error.Exceptions;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** ONNX Runtime's CUDA provider: its settings, and what its errors mean. */
final class Cuda {
  private static final Pattern MISSING_LIBRARY =
      Pattern.compile("([\\w.+-]+): cannot open shared object file");

  /** The out-of-memory messages of ONNX Runtime's arena, CUDA, cuBLAS and cuDNN. */
  private static final Pattern OUT_OF_MEMORY =
      Pattern.compile(
          "Failed to allocate memory|is smaller than requested bytes|out of memory"
              + "|_ALLOC(ATION)?_FAILED|resource allocation failed");

  private Cuda() {}

  static void addTo(OrtSession.SessionOptions session, int index) throws OrtException {
    try (OrtCUDAProviderOptions cuda = new OrtCUDAProviderOptions(index)) {
      // A timed search tries algorithms with huge workspaces, and its winner varies between runs.
      cuda.add("cudnn_conv_algo_search", "HEURISTIC");
      // Shapes are fixed, so an arena that doubles would only waste memory.
      cuda.add("arena_extend_strategy", "kSameAsRequested");
      // TF32 keeps only 10 mantissa bits, so the stems would differ from those of a CPU.
      cuda.add("use_tf32", "0");
      session.addCUDA(cuda);
    }
  }

  /** Loads the provider and its libraries, and returns the error message if that fails. */
  static Optional<String> check(int index) {
    try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      addTo(options, index);
      return Optional.empty();
    } catch (OrtException e) {
      return Optional.of(describe(e));
    }
  }

  static String describe(Exception error) {
    Matcher missing = MISSING_LIBRARY.matcher(String.valueOf(error.getMessage()));
    return missing.find()
        ? "the library " + missing.group(1) + " is missing"
        : Exceptions.describe(error);
  }

  static boolean isOutOfMemory(Exception error) {
    return OUT_OF_MEMORY.matcher(String.valueOf(error.getMessage())).find();
  }
}
