package io.stemline.job;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Who works on a track: a machine, and a subtask of the job. */
public record WorkerId(String host, int subtask) {
  /** A subtask on this machine. Its name is found without a look-up on the network. */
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
