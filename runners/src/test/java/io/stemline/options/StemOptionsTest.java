package io.stemline.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.render.StemFileLayout;
import io.stemline.separation.render.TrackSettings;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class StemOptionsTest {
  private static final String SIX_STEMS = "--model htdemucs_6s --no-exact-sum --format stem.mp4";

  private static TrackSettings settings(String arguments) {
    StemOptions options = new StemOptions();
    new CommandLine(options)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .parseArgs(arguments.split(" "));
    return options.settings(new LocalStorage(), null, new DeviceOptions()).get(0);
  }

  @ParameterizedTest
  @CsvSource({
    "--bit-depth 16, --format wav",
    "--bit-depth 24, --int24",
    "--bit-depth 32, --float32",
    "--flac --bit-depth 24 --int24, --flac --int24"
  })
  void aBitDepthHasTheSettingsOfTheOlderOption(String arguments, String older) {
    assertThat(settings(arguments).describe()).isEqualTo(settings(older).describe());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--bit-depth 20 | must be 16, 24, 32 or source",
        "--bit-depth source --mp3 | applies to wav and flac",
        "--bit-depth 32 --flac | --bit-depth 32 applies to wav",
        "--bit-depth source --int24 | Choose one of",
        "--format stem.mp4 --int24 | the format is stem.mp4",
        "--format stem.mp4 --mix k=mixture-vocals | --mix does not work",
        SIX_STEMS + " --stems drums,bass,vocals,guitar,piano | holds 4 stems",
        SIX_STEMS + " --remux piano | holds 4 stems"
      })
  void optionsThatCannotWorkAreRefused(String arguments, String message) {
    assertThatThrownBy(() -> settings(arguments))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--shifts 1 | drums bass other vocals | other guitar piano",
        "--stems guitar,other | other guitar | other piano",
        "--two-stems other | other no_other | other"
      })
  void aStemFileMergesExtraStemsIntoOther(String arguments, String written, String parts) {
    StemPlan plan = settings(SIX_STEMS + " " + arguments).separation().stems();
    assertThat(plan.names()).containsExactly(written.split(" "));
    assertThat(plan.outputs().get(plan.names().indexOf("other")).terms())
        .containsOnlyKeys(parts.split(" "));
  }

  @Test
  void mergedStemsAreScoredAsPartOfOther() {
    TrackSettings settings = settings(SIX_STEMS);
    List<String> all = settings.engine().model().descriptor().stems();
    assertThat(StemFileLayout.modelStems(all, settings.separation().stems().names()))
        .containsExactly("drums", "bass", "other", "vocals");
    assertThat(settings.mixes()).isEmpty();
  }
}
