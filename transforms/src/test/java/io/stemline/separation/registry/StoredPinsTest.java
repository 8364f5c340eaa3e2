package io.stemline.separation.registry;

import static io.stemline.separation.weights.DownloadListener.SILENT;
import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.onnx.DeviceChoice;
import io.stemline.separation.weights.WeightCache;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Release 0.1.0 had no hashes for htdemucs_ft. Its code gave the pin ids and model hashes here. */
class StoredPinsTest {
  private static final String FORMER_FOLDER =
      "https://huggingface.co/StemSplitio/htdemucs-ft-onnx/resolve/main/";
  private static final Map<String, String> PIN_IDS =
      Map.of(
          "drums", "598640d92c75b96b5d4e9cf740d65ac04a1d113f64553d25876cca79b06af778",
          "bass", "b27ec44dbe9546c1af9c61ed35d0c295b384117276390d8f9f26887454886dea",
          "other", "8fc71187f471b46f7996ea6bed5d42efcc489875f18174c24571ee09878352ec",
          "vocals", "b595ed2f1cde6d5bd2a05dfa8eef1b0b3cd2c6e6c314c5e21cc71881ecd468f7");
  private static final Map<String, String> PUBLISHED =
      Map.of(
          "drums", "f76b68af36066e38885b369299b5032a861038f9b49da5aa6cf1c31cfa69cf27",
          "bass", "2a74d9283fc2336fcc58d50f87a7080aff57aea372f65cfe3f0211ea1ff16182",
          "other", "90e11806c1bb558ca9d9c7e909d28a2854f7f217982e90482dbed6442513daad",
          "vocals", "8c5d5e2da1f27050240bb80236673307ee3b40d4b064066d9350f4d64bfd544d");

  @TempDir Path home;
  private final List<String> notices = new ArrayList<>();
  private Registry registry;

  @BeforeEach
  void start() {
    WeightCache cache = new WeightCache(home, Map.of("STEMLINE_DOWNLOADS", "none"));
    registry = new Registry(new LocalStorage(), cache, notices::add);
  }

  @ParameterizedTest
  @CsvSource({
    "htdemucs_ft, drums bass vocals, e53807525853c868d921093cf386dc720a711f8cea751acad7620a72484d2f58",
    "htdemucs_ft, vocals, 443bd9e2ceac033bf1e853e8b41d8fac95e2661a3800f2bbb7317ea11f7b601f",
    "htdemucs_ft, drums bass other vocals, 0dfb0721e721cd7ce4abac8aac2f09a2c7e0f4fdf2238a4019e202ee9a115bc8",
    "htdemucs_ft_bass, bass, 2a74d9283fc2336fcc58d50f87a7080aff57aea372f65cfe3f0211ea1ff16182",
    "htdemucs, vocals, 68d0bf16428ef66e692cdff8a9ccf28f1ef3f69440d57e58605a4cc55fcc5e74",
    "gtcrn, speech, b4718df6228e7bdf1a8a435cf98f838636eb2fd331acabf86ba87c5192ebcb87"
  })
  void publishedFilesKeepTheirFingerprintWithOrWithoutPins(String name, String stems, String sha256)
      throws IOException {
    Model unpinned = ready(name, stems);
    assertThat(unpinned.sha256()).isEqualTo(sha256);
    assertThat(unpinned.descriptor().revision()).isEqualTo(1);
    for (String stem : PIN_IDS.keySet()) {
      pin(stem, PUBLISHED.get(stem), 316_446_953);
    }
    assertThat(ready(name, stems)).isEqualTo(unpinned);
    assertThat(notices).noneMatch(notice -> notice.startsWith("Warning"));
  }

  @ParameterizedTest
  @CsvSource({
    "htdemucs_ft, drums bass vocals, 8162a46839c2db657b3a0892a431678f97c1ef75083be395f56e37e681c73170",
    "htdemucs_ft, vocals, 97dae76e81bd80b21f3a9e978ae7772a78db875829bce2ff149769faed04ccc7",
    "htdemucs_ft, drums bass other vocals, 907fb1b5fe003be2e3ccd275802a52742da7f4432eef27ddbb03fef3ef1faed6",
    "htdemucs_ft_bass, bass, 441349e1ec2f7fd0aa17267bdc4339ea1379cae3a7d24cf7f3f295a6c9f9d469"
  })
  void pinsOfOtherFilesKeepTheirFingerprint(String name, String stems, String sha256)
      throws IOException {
    for (String stem : PIN_IDS.keySet()) {
      pin(stem, Sha256.of(stem), stem.length());
    }
    assertThat(ready(name, stems).sha256()).isEqualTo(sha256);
  }

  @Test
  void aPinnedFileIsUsedWithAWarningUntilItIsRemoved() throws IOException {
    String sha256 = Sha256.of("bass");
    Path pin = pin("bass", sha256, 4);
    Model net = ready("htdemucs_ft_bass", "bass");
    assertThat(notices).last().asString().contains("Warning", sha256, "models remove");

    Path folder = Files.createDirectories(home.resolve("models").resolve(sha256));
    Path file = Files.writeString(folder.resolve("htdemucs_ft_bass.onnx"), "bass");
    assertThat(net.fetch(registry.storage(), registry.cache(), SILENT)).isEqualTo(file);
    List<ModelInfo.File> listed =
        ModelInfo.of(registry.models().find("htdemucs_ft"), registry).files();
    assertThat(listed)
        .extracting(ModelInfo.File::pinned)
        .containsExactly(false, true, false, false);
    assertThat(listed.get(1).path()).isEqualTo(file.toString());
    assertThat(listed.get(1).sources()).containsExactly(FORMER_FOLDER + "htdemucs_ft_bass.onnx");

    ModelRemoval.of("htdemucs_ft_bass", registry);
    assertThat(file).doesNotExist();
    assertThat(pin).doesNotExist();
    assertThat(ready("htdemucs_ft_bass", "bass").sha256()).isEqualTo(PUBLISHED.get("bass"));
  }

  private Model ready(String name, String stems) {
    EngineSpec spec =
        new EngineSpec(
            registry.models().find(name),
            List.of(stems.split(" ")),
            InferenceOptions.NONE,
            1,
            DeviceChoice.AUTO,
            null);
    return new ModelDownloader(registry, SILENT).resolve(spec, false).model();
  }

  private Path pin(String stem, String sha256, long bytes) throws IOException {
    Path folder = Files.createDirectories(home.resolve("pins").resolve(PIN_IDS.get(stem)));
    return Files.writeString(
        folder.resolve("pin.json"),
        """
        {"format_version": 1, "source": "%shtdemucs_ft_%s.onnx", "sha256": "%s", "bytes": %d}
        """
            .formatted(FORMER_FOLDER, stem, sha256, bytes));
  }
}
