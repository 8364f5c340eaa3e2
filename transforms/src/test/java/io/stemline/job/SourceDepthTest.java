package io.stemline.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.audio.codec.Encoding.Depth;
import io.stemline.audio.codec.Encoding.Format;
import io.stemline.core.parquet.StemRow;
import io.stemline.separation.render.ClipMode;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SourceDepthTest {
  @ParameterizedTest
  @CsvSource({
    "WAV, INT16, WAV, INT16",
    "FLAC, INT24, WAV, INT24",
    "WAV, FLOAT32, WAV, FLOAT32",
    "WAV, FLOAT32, FLAC, INT24",
    "MP3, INT16, FLAC, INT16"
  })
  void theStemsEqualThoseOfTheMatchingFixedDepth(
      Format inputFormat, Depth inputDepth, Format format, Depth expected, @TempDir Path folder)
      throws Exception {
    Encoding source = Encoding.of(inputFormat, inputDepth, null, null);
    Path input = folder.resolve("song." + source.extension());
    try (AudioEncoder encoder = AudioEncoder.create(input, source, TinyModels.RATE, 2, Map.of())) {
      encoder.write(Signals.noise(2, 5000, 0.2, 1), 5000);
      encoder.finish();
    }
    Bench bench = new Bench(folder);
    bench.encode(Encoding.of(format, expected, null, null), ClipMode.RESCALE, null);
    List<String> fixed =
        bench.one(bench.task("a", input)).stems().stream().map(StemRow::sha256).toList();
    bench.encode(Encoding.of(format, Depth.SOURCE, null, null), ClipMode.RESCALE, null);
    assertThat(bench.one(bench.task("b", input)).stems())
        .hasSize(2)
        .map(StemRow::sha256)
        .isEqualTo(fixed);
  }
}
