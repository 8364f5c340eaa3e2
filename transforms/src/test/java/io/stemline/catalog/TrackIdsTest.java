package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.storage.Location;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class TrackIdsTest {
  private static final Location ROOT = new Location("/music");

  @Test
  void anInputOutsideItsRootIsNamedByItsWholePath() {
    assertThat(TrackIds.derived(new Location("/musical/a.mp3"), ROOT, Excerpt.WHOLE))
        .isEqualTo("musical/a");
    assertThat(TrackIds.derived(new Location("s3a://bucket/k/a.mp3"), ROOT, Excerpt.WHOLE))
        .isEqualTo("bucket/k/a");
  }

  @Test
  void anExcerptAddsItsOffsetAndDuration() {
    Location song = ROOT.resolve("a.mp3");
    assertThat(TrackIds.derived(song, ROOT, new Excerpt(12.5, 30.0))).isEqualTo("a@12.5+30");
    assertThat(TrackIds.derived(song, ROOT, new Excerpt(100, null))).isEqualTo("a@100");
  }

  @Test
  void theSuffixIsTheStartOfTheUrisDigest() {
    // printf /music/x.wav | sha256sum
    assertThat(TrackIds.withHashSuffix(entry("x", Excerpt.WHOLE))).isEqualTo("x~63d155b252");
    assertThat(TrackIds.withHashSuffix(entry("x", new Excerpt(1, null))))
        .matches("x~[0-9a-f]{10}")
        .isNotEqualTo("x~63d155b252");
  }

  @Test
  void namesThatCannotBeIdsStayApart() {
    String longName = "я".repeat(125);
    assertThat(
            Stream.of(
                    "...mp3", "..mp3", "_.mp3", "\t.mp3", "\n.mp3", longName + "1", longName + "2")
                .map(name -> TrackIds.derived(ROOT.resolve(name), ROOT, Excerpt.WHOLE)))
        .doesNotHaveDuplicates()
        .allSatisfy(TrackIdsTest::assertSafe);
  }

  @Test
  void anIdAtTheLimitsIsKept() {
    String id = "a".repeat(240) + "/" + "b".repeat(218) + "/" + "c".repeat(240);
    assertThat(TrackIds.sanitize(id)).isEqualTo(id);
    assertSafe(TrackIds.withHashSuffix(entry(id, Excerpt.WHOLE)));
  }

  @Property(seed = "7", tries = 300)
  void everyIdStaysInsideTheOutputAndTheLimits(@ForAll("texts") String text) {
    String id = TrackIds.sanitize(text);
    assertSafe(id);
    assertSafe(TrackIds.withHashSuffix(entry(id, Excerpt.WHOLE)));
  }

  @Provide
  Arbitrary<String> texts() {
    return Arbitraries.of("/", ".", "..", "a", "\n", "x".repeat(113), "🎵".repeat(29), "曲")
        .list()
        .ofMaxSize(30)
        .map(pieces -> String.join("", pieces));
  }

  private static void assertSafe(String id) {
    byte[] bytes = id.getBytes(StandardCharsets.UTF_8);
    assertThat(bytes.length).isBetween(1, 700);
    assertThat(new String(bytes, StandardCharsets.UTF_8)).isEqualTo(id).doesNotContain("\n", "\t");
    for (String segment : id.split("/", -1)) {
      assertThat(segment).isNotIn("", ".", "..");
      assertThat(segment.getBytes(StandardCharsets.UTF_8).length).isLessThanOrEqualTo(240);
    }
  }

  private static CatalogEntry entry(String id, Excerpt excerpt) {
    return new CatalogEntry(
        id,
        false,
        "/music/x.wav",
        excerpt,
        null,
        null,
        Map.of(),
        false,
        Map.of(),
        List.of(),
        null,
        null);
  }
}
