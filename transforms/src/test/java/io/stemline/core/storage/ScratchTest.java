package io.stemline.core.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScratchTest {
  @Test
  void aSweepRemovesWhatADeadProcessLeftAndNothingElse(@TempDir Path root) throws IOException {
    Path dead = Files.createDirectory(root.resolve("stemline-1-abc-123456789"));
    Files.createFile(dead.resolve(".lock"));
    Path users = Files.createDirectory(root.resolve("stemline-2026-stems"));
    Files.setLastModifiedTime(users, FileTime.fromMillis(0));

    try (Scratch live = Scratch.create(root)) {
      Scratch.sweep(root);

      assertThat(live.folder()).exists();
      assertThat(dead).doesNotExist();
    }
    assertThat(root.toFile().list()).containsExactly("stemline-2026-stems");
  }
}
