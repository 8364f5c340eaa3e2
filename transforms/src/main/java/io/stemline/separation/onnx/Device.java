package io.stemline.separation.onnx;

import io.stemline.core.error.JobException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The CPU or GPU that runs networks on this machine.
 *
 * @param gpu the index of the CUDA device; null for the CPU
 * @param reason why the device was chosen, as a clause that can follow "because"
 */
public record Device(@Nullable Integer gpu, String reason) {
  private static final String GPU_BUILD = "STEMLINE_GPU=1, or mvn -Pgpu";

  /**
   * Resolves a choice against this build and machine. Call it on the worker.
   *
   * @throws JobException if a GPU is asked for or present, and cannot be used
   */
  public static Device choose(DeviceChoice choice) {
    return choose(
        choice, OnnxRuntime.hasCuda(), new GpuDetector(Path.of("/"), System.getenv()), Cuda::check);
  }

  /**
   * {@code cudaCheck} tests the GPU with a given index, and returns an error message if it fails.
   */
  static Device choose(
      DeviceChoice choice,
      boolean gpuBuild,
      GpuDetector detector,
      IntFunction<Optional<String>> cudaCheck) {
    if (choice.kind() == DeviceChoice.Kind.CPU) {
      return new Device(null, "--device asks for it");
    }
    boolean requested = choice.kind() == DeviceChoice.Kind.CUDA;
    if (requested && !gpuBuild) {
      throw new JobException(
          "--device asks for CUDA, but this is the CPU build of Stemline. Use the GPU build (%s), or --device cpu."
              .formatted(GPU_BUILD));
    }
    Optional<String> evidence = detector.find();
    if (!gpuBuild) {
      return new Device(
          null,
          "this is the CPU build"
              + evidence
                  .map(found -> "; the GPU (%s) needs %s".formatted(found, GPU_BUILD))
                  .orElse(""));
    }
    if (!requested && evidence.isEmpty()) {
      return new Device(null, "this machine has no NVIDIA GPU");
    }
    Device device =
        new Device(
            choice.index(),
            requested
                ? "--device asks for it"
                : "this machine has a GPU (" + evidence.orElseThrow() + ")");
    Optional<String> error = cudaCheck.apply(choice.index());
    if (error.isPresent()) {
      String driver = detector.hasDriver() ? "" : ", and no NVIDIA driver is loaded";
      throw device.unusable(error.get() + driver, null);
    }
    return device;
  }

  /** The name in the {@code device} column. */
  public String name() {
    return gpu == null ? "cpu" : "cuda:" + gpu;
  }

  public boolean isGpu() {
    return gpu != null;
  }

  JobException unusable(String error, @Nullable Throwable cause) {
    String message =
        ("Cannot use %s, which was chosen because %s: %s. It needs NVIDIA's driver, and CUDA 12 and"
                + " cuDNN 9 on LD_LIBRARY_PATH. To run without the GPU, use --device cpu.")
            .formatted(name(), reason, error);
    return new JobException(message, cause);
  }
}
