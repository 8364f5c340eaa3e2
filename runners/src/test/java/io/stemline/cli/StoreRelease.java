package io.stemline.cli;

import io.stemline.audio.codec.AudioEncoder;
import io.stemline.audio.codec.Encoding;
import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Not part of the suite: {@code scripts/store-release} runs it, and names the folder. */
class StoreRelease {
  @Test
  void store() throws IOException {
    Path folder = Path.of(System.getProperty("stemline.release"));
    float[][] low = Signals.tone(1, 9000, TinyModels.RATE, 250, 0.01);
    float[][] high = Signals.tone(1, 9000, TinyModels.RATE, 2000, 0.01);
    for (Map.Entry<String, float[][]> stem : Map.of("low", low, "high", high).entrySet()) {
      Path file = Files.createDirectories(folder.resolve("song")).resolve(stem.getKey() + ".flac");
      try (AudioEncoder encoder =
          AudioEncoder.create(
              file,
              Encoding.of(Encoding.Format.FLAC, null, null, null),
              TinyModels.RATE,
              1,
              Map.of())) {
        encoder.write(stem.getValue(), 9000);
        encoder.finish();
      }
    }
    Files.writeString(
        folder.resolve("catalog.csv"),
        "uri,ref_low,ref_high,genre\n,song/low.flac,song/high.flac,folk\ngone.flac,song/low.flac,,\n");
    TinyModels.bands(folder.resolve("model"));
    Recipes.write(
        folder,
        "audio: {sample_rate: 8000, channels: 1}, segments: {length_s: 0.5}, splits: {test: 0, validation: 0}");
    try (ReleasedFiles bucket = new ReleasedFiles()) {
      bucket.upload(folder);
      bucket.run(ReleasedFiles.EVALUATE).expect(0);
      bucket.run(ReleasedFiles.DATASET).expect(0);
      bucket.download(folder);
    }
  }
}
