package io.stemline.separation.onnx;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtProvider;
import io.stemline.core.storage.Scratch;
import java.lang.reflect.Field;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** ONNX Runtime's native library, loaded once. */
public final class OnnxRuntime {
  private static @Nullable OrtEnvironment environment;

  private OnnxRuntime() {}

  /** Loads the library, and returns its version. */
  public static String version() {
    return environment().getVersion();
  }

  /** Whether this is the GPU build. Its CUDA provider may still lack libraries or a driver. */
  static boolean hasCuda() {
    environment();
    return OrtEnvironment.getAvailableProviders().contains(OrtProvider.CUDA);
  }

  static synchronized OrtEnvironment environment() {
    if (environment == null) {
      environment =
          OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL, "stemline");
      if (!OrtEnvironment.getAvailableProviders().contains(OrtProvider.CUDA)) {
        removeUnpackedFiles();
      }
    }
    return environment;
  }

  /**
   * Deletes the temporary folder that ONNX Runtime unpacks its libraries into. A normal exit leaves
   * the folder behind, and a killed process also leaves the files. After loading, the files are
   * needed only to load further execution providers.
   */
  private static void removeUnpackedFiles() {
    try {
      Field field = Class.forName("ai.onnxruntime.OnnxRuntime").getDeclaredField("tempDirectory");
      field.setAccessible(true);
      if (field.get(null) instanceof Path folder) {
        Scratch.remove(folder);
      }
    } catch (ReflectiveOperationException e) {
      LoggerFactory.getLogger(OnnxRuntime.class).debug("Cannot find the unpacked library", e);
    }
  }
}
