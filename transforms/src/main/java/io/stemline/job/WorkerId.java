package io.stemline.job;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Identifies a worker by its host name and its subtask index. */
public record WorkerId(String host, int subtask) {
  /** A subtask on this machine. The host name is found without a DNS lookup. */
  public static WorkerId local(int subtask) {
    String host = System.getenv("HOSTNAME");
    if (host == null) {
      try {
        host = Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
      } catch (IOException e) {
        host = "localhost";
      }
    }
    return new WorkerId(host, subtask);
  }
}
