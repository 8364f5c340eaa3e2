package io.stemline.separation.onnx;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CudaTest {
  @ParameterizedTest
  @CsvSource({
    "Failed to allocate memory for requested buffer of size 1024, true",
    "CUDA failure 2: out of memory, true",
    "CUBLAS failure 3: the resource allocation failed, true",
    "CUDNN failure 2: CUDNN_STATUS_ALLOC_FAILED, true",
    "CUDA failure 700: an illegal memory access was encountered, false"
  })
  void onlyALackOfMemoryHalvesTheBatch(String text, boolean lacking) {
    assertThat(Cuda.isOutOfMemory(new Exception(text))).isEqualTo(lacking);
  }
}
