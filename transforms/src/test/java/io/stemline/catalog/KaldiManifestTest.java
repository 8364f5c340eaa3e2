package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.UsageException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KaldiManifestTest {
  private static final Map<String, String> FILES =
      Map.of(
          "wav.scp", "r2 sox b.wav -t wav - |\nr1 wav/my talk.wav\nr3 a.ark:17\n",
          "segments", "u1 r1 0.1 0.3\nu2 r1 2 -1\nu3 r2 0 1\nu4 r3 0 1\nu5 r9 0 1\nu6 r1 2 1\n",
          "text", "u2 two\nu1 caf\u00e9\n",
          "utt2spk", "u1 ada\n");

  private final Listed bucket = new Listed().put("wav/my talk.wav", "x");

  @ParameterizedTest
  @CsvSource({"UTF-8,false", "UTF-16,true", "windows-1252,true"})
  void segmentsAreJoinedWithRecordingsAndLabels(String charset, boolean tabsAndCrLf)
      throws IOException {
    FILES.forEach(
        (name, text) -> {
          String saved =
              tabsAndCrLf ? text.replaceAll("(?m)^(\\w+) ", "$1\t").replace("\n", "\r\n") : text;
          bucket.storage.write(
              Listed.at("data/train/" + name), saved.getBytes(Charset.forName(charset)));
        });
    List<CatalogEntry> entries = bucket.read("data/train/wav.scp");
    assertThat(entries)
        .extracting(CatalogEntry::id)
        .containsExactly("u1", "u2", "u3", "u4", "u5", "u6");
    assertThat(entries.get(0).failure()).isNull();
    assertThat(entries.get(0).input()).isEqualTo(Listed.at("wav/my talk.wav"));
    assertThat(entries.get(0).excerpt()).isEqualTo(new Excerpt(0.1, 0.2));
    assertThat(entries.get(0).labels())
        .isEqualTo(Map.of("recording", "r1", "text", "caf\u00e9", "speaker", "ada"));
    assertThat(entries.get(1).excerpt()).isEqualTo(new Excerpt(2, null));
    assertThat(entries.get(2).failure())
        .asString()
        .contains("line 1 of wav.scp", "commands are never run");
    assertThat(entries.get(3).failure()).asString().contains("line 3 of wav.scp", "Kaldi archive");
    assertThat(entries.get(4).failure()).asString().contains("is not in wav.scp");
    assertThat(entries.get(5).failure()).asString().contains("not after the start");
  }

  @Test
  void labelsThatExceedTheMemoryLimitAreJoinedInSeveralPasses() throws IOException {
    String words = "x".repeat(900_000);
    bucket.put(
        "wav.scp",
        IntStream.range(0, 10)
            .mapToObj(i -> "u" + i + " wav/my talk.wav\n")
            .collect(Collectors.joining()));
    bucket.put(
        "text",
        IntStream.range(0, 10)
            .mapToObj(i -> "u" + i + " " + words + "\n")
            .collect(Collectors.joining()));
    assertThat(bucket.read("wav.scp"))
        .extracting(entry -> words.equals(entry.labels().get("text")))
        .hasSize(10)
        .containsOnly(true);
  }

  @Test
  void damagedFilesGiveRowsOrAUsageError() throws IOException {
    Random random = new Random(1);
    int read = 0;
    for (int round = 0; round < 60; round++) {
      for (String name : FILES.keySet().stream().sorted().toList()) {
        byte[] bytes = Saved.utf8(FILES.getOrDefault(name, ""));
        for (int change = random.nextInt(4); change > 0; change--) {
          bytes[random.nextInt(bytes.length)] =
              (byte)
                  (random.nextBoolean()
                      ? random.nextInt(256)
                      : " \n\t|-./%\0".charAt(random.nextInt(9)));
        }
        bucket.storage.write(Listed.at(name), bytes);
      }
      try {
        assertThat(bucket.read("wav.scp"))
            .isNotEmpty()
            .allMatch(entry -> TrackIds.validationError(entry.id()).isEmpty());
        read++;
      } catch (UsageException e) {
        assertThat(e).hasMessageContaining("manifest");
      }
    }
    assertThat(read).isGreaterThan(45);
  }
}
