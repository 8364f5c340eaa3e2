package io.stemline.job.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.UsageException;
import io.stemline.job.output.FileTemplate.Output;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileTemplateTest {
  private static final Output VOCALS = new Output("vocals", "wav");
  private static final List<Output> TWO = List.of(VOCALS, new Output("no_vocals", "wav"));

  @ParameterizedTest
  @CsvSource({
    "{track} - {stem}.{ext}, a/{stem} $1 - vocals.wav",
    "{stem}/{track}.{trackext}.wav, vocals/a/{stem} $1.MP3.wav",
    "{track}/{{{stem}}}.{ext}, a/{stem} $1/{vocals}.wav"
  })
  void insertsValuesAsText(String text, String path) {
    FileTemplate template = new FileTemplate(text);
    template.requireSafeFor(TWO);
    assertThat(template.pathOf("a/{stem} $1", "MP3", VOCALS)).isEqualTo(path);
  }

  @ParameterizedTest
  @CsvSource({
    "{stem}.{ext}, Add {track}",
    "{track}.{ext}, Add {stem}",
    "{track}_{stem}.{ext}, of another could get the same path",
    "{track}{trackext}/{stem}.{ext}, nothing separates",
    "{track}/{stem}, End it with",
    "{track}/{stem}.mp3, End it with",
    "../{track}/{stem}.{ext}, could leave",
    "/tmp/{track}/{stem}.{ext}, must be relative",
    "{track}//{stem}.{ext}, empty",
    "{track}\\{stem}.{ext}, backslash",
    "{track}/_stemline.json/{stem}.{ext}, its own files",
    "{title}/{stem}.{ext}, {title} is not a variable",
    "{track/{stem}.{ext}, is not a variable",
    "'', empty"
  })
  void refusesATemplateThatCouldCollideOrLeaveTheOutput(String text, String reason) {
    assertThatThrownBy(() -> new FileTemplate(text).requireSafeFor(TWO))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void oneStemNeedsNoStemVariableButItsVideoNeedsTheExtension() {
    List<Output> withVideo = List.of(VOCALS, new Output("vocals", "mp4"));
    new FileTemplate("{track}.{ext}").requireSafeFor(withVideo);
    assertThatThrownBy(() -> new FileTemplate("{track}.wav").requireSafeFor(withVideo))
        .hasMessageContaining("End it with .{ext}");
  }
}
