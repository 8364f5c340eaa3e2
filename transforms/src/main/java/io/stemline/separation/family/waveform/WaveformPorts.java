package io.stemline.separation.family.waveform;

import io.stemline.separation.onnx.Signature;
import io.stemline.separation.onnx.Signature.Port;
import java.util.List;

/** A waveform network's tensors. The samples come first, and then the spectrum, if there is one. */
record WaveformPorts(WaveformConfig config, int channels, int stems) {
  Signature signature(int samples) {
    Port mix =
        config.inputRank() == 2 ? Port.of("mix", 1, samples) : Port.of("mix", 1, channels, samples);
    Port separated =
        config.outputRank() == 3
            ? Port.of("stems", 1, stems, samples)
            : Port.of("stems", 1, stems, channels, samples);
    Integer fftSize = config.fftSize();
    if (fftSize == null) {
      return new Signature(List.of(mix), List.of(separated));
    }
    int bins = fftSize / 2;
    int frames = HybridStft.frames(fftSize, samples);
    return new Signature(
        List.of(mix, Port.of("mix_spectrum", 1, 2L * channels, bins, frames)),
        List.of(separated, Port.of("stem_spectra", 1, stems, 2L * channels, bins, frames)));
  }
}
