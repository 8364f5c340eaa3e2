package io.stemline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.error.UsageException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlaylistFuzzTest {
  private static final int ROUNDS = Integer.getInteger("stemline.fuzzRounds", 150);
  private static final List<String> PIECES =
      List.of(
          "\n",
          "\"",
          "\0",
          "../",
          "\\",
          "99999999999999999999",
          "=",
          ":",
          "\nFILE \"\" WAVE\n",
          "\nTRACK 03 MODE1/2048\nINDEX 01 09:00:00\n",
          "\nINDEX 00 99:00:00\n",
          "\nFile1=\n");

  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(strings = {"m.cue", "m.pls"})
  void damagedTextGivesRowsWithSafeIdsOrAClearRefusal(String name) throws IOException {
    String clean =
        name.endsWith("cue") ? CueSheetTest.ALBUM.formatted("A", "B") : PlsPlaylistTest.PLAYLIST;
    Random random = new Random(1);
    for (int round = 0; round < ROUNDS; round++) {
      // Each character stands for a byte.
      StringBuilder text =
          new StringBuilder(new String(Saved.utf8(clean), StandardCharsets.ISO_8859_1));
      for (int edits = 1 + random.nextInt(5); edits > 0; edits--) {
        int at = random.nextInt(text.length() + 1);
        switch (random.nextInt(3)) {
          case 0 -> text.delete(at, at + random.nextInt(30));
          case 1 -> text.insert(at, (char) random.nextInt(256));
          default -> text.insert(at, PIECES.get(random.nextInt(PIECES.size())));
        }
      }
      Path file = Files.writeString(temp.resolve(name), text, StandardCharsets.ISO_8859_1);
      try {
        assertThat(Found.in(file).ids())
            .as("%s", text)
            .isNotEmpty()
            .allMatch(id -> TrackIds.validationError(id).isEmpty());
      } catch (UsageException e) {
        assertThat(e).hasMessageContaining(name);
      }
    }
  }
}
