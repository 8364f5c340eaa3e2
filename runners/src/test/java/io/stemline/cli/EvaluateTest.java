package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.audio.codec.AudioDecoder;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.recording.Recording;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EvaluateTest {
  private Workspace space;
  private Multitrack tracks;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    space = Workspace.at(folder);
    tracks = new Multitrack(space);
  }

  @Test
  void aModelAndAnotherToolAreScoredAndOnlyWhatChangedIsDoneAgain() throws Exception {
    for (String name : List.of("a", "b", "c")) {
      tracks.add(name);
      tracks.write(
          "in/" + name + "/mixture.wav", Signals.sum(Multitrack.low(0.2), Multitrack.high(0.2)));
      tracks.estimate("peer/" + name, 10);
    }
    List<Object> words = List.of("-n", space.model(), "--estimates", space.root().resolve("peer"));
    String sql =
        "SELECT model_id, track_id, least(round(sdr_median), 25) FROM stems WHERE stem = 'low' ORDER BY ALL";

    assertThat(tracks.evaluate(words).expect(0).json().at("/counts/scored").asInt()).isEqualTo(6);
    assertThat(space.query(sql))
        .containsExactly(
            "estimates-peer|a|10.0",
            "estimates-peer|b|10.0",
            "estimates-peer|c|10.0",
            "tiny|a|25.0",
            "tiny|b|25.0",
            "tiny|c|25.0");
    assertThat(
            space.query(
                "SELECT uri, sha256, rtf, frames FROM stems WHERE model_id <> 'tiny' ORDER BY uri LIMIT 1"))
        .containsExactly(
            "%s|%s|null|12000"
                .formatted(
                    space.root().resolve("peer/a/high.wav"),
                    Sha256.of(space.root().resolve("peer/a/high.wav"))));

    Path stem = space.out().resolve("stems/tiny/a/low.wav");
    FileTime made = Files.getLastModifiedTime(stem);
    tracks.write("in/a/low.wav", Multitrack.low(0.1));
    tracks.estimate("peer/b", 20);
    assertThat(tracks.evaluate(words).expect(0).json().at("/counts/scored").asInt()).isEqualTo(3);
    assertThat(space.query(sql))
        .containsExactly(
            "estimates-peer|a|9.0",
            "estimates-peer|b|20.0",
            "estimates-peer|c|10.0",
            "tiny|a|0.0",
            "tiny|b|25.0",
            "tiny|c|25.0");
    assertThat(Files.getLastModifiedTime(stem)).isEqualTo(made);
  }

  @Test
  void eachTrackThatCannotBeScoredSaysWhyAndIsRetriedWithTheSameOptions() throws Exception {
    for (String name : List.of("good", "uneven", "unestimated", "short")) {
      tracks.add(name);
    }
    tracks.write("in/uneven/low.wav", Signals.resized(Multitrack.low(0.2), 11_000));
    tracks.estimate("peer/good", 10);
    tracks.estimate("peer/uneven", 10);
    tracks.write("peer/short/low.wav", Signals.resized(Multitrack.low(0.2), 11_999));

    JsonNode run = tracks.evaluate("--estimates", space.root().resolve("peer")).expect(3).json();

    assertThat(space.rows())
        .containsExactly(
            "good|ok",
            "short|BAD_REFERENCE",
            "unestimated|INPUT_NOT_FOUND",
            "uneven|BAD_REFERENCE");
    assertThat(run.get("error_examples").toString())
        .contains("low.wav has 11999 frames", "differ in length", "no stems to score in");

    tracks.estimate("peer/unestimated", 10);
    Cli.run("evaluate", "-o", space.out(), "--retry-failed", run.get("run_id").asText()).expect(3);
    assertThat(Cli.run("report", space.out(), "--json").expect(0).json().get("models").toString())
        .contains("\"done\":2,\"failed\":2");
  }

  @Test
  void separateScoresTheRowsThatHaveReferencesAndAddsUpThoseWithNoMixture() throws Exception {
    tracks.add("a");
    tracks.write("in/mix.wav", Signals.sum(Multitrack.low(0.2), Multitrack.high(0.2)));
    Path sums =
        Files.writeString(
            space.in().resolve("sums.jsonl"),
            "{\"uri\": null, \"ref_low\": \"a/low.wav\", \"ref_high\": \"a/high.wav\"}");
    Path manifest =
        Files.writeString(
            space.in().resolve("all.csv"),
            """
            uri,id,offset_s,ref_low,ref_high
            mix.wav,excerpt,0.25,a/low.wav,a/high.wav
            mix.wav,plain,,,
            mix.wav,lost,,a/low.wav,a/gone.wav
            ,sum,,a/low.wav,a/high.wav
            """);

    space.separate(manifest, sums).expect(0);

    assertThat(
            space.query(
                "SELECT track_id, count(*) FILTER (sdr > 20), count(l1_snr) FROM stems GROUP BY ALL ORDER BY ALL"))
        .containsExactly("a|2|2", "excerpt|2|2", "lost|1|1", "plain|0|0", "sum|2|2");
    assertThat(space.query("SELECT track_id, warnings FROM tracks WHERE len(warnings) > 0"))
        .singleElement()
        .asString()
        .startsWith("lost|")
        .contains("gone.wav was left out");
  }

  @Test
  void theStreamsOfAStemFileAreItsReferences() throws Exception {
    Path clip = Shared.path("audio/musdb-clips/Music Delta - 80s Rock.stem.mp4");
    try (AudioDecoder fifth =
        new Recording(Location.of(clip), 4, null).open(new LocalStorage(), Excerpt.WHOLE)) {
      float[][] vocals = Signals.drain(Mixer.signals(List.of(fifth), 2, new float[][] {{0.9f}}));
      AudioFiles.write(
          space.root().resolve("peer/Music Delta - 80s Rock.stem/vocals.wav"), vocals, 44_100);
    }

    Cli.run("evaluate", clip, "-o", space.out(), "--estimates", space.root().resolve("peer"))
        .expect(0);

    assertThat(space.query("SELECT track_id, round(sdr_median, 2) FROM stems"))
        .containsExactly("Music Delta - 80s Rock|20.0");
  }
}
