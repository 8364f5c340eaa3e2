package io.stemline.separation.weights;

import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Downloads a wheel with the user's pip and package index. No code from the wheel is run. */
final class PipDownload {
  private static final List<String> DOWNLOAD =
      List.of("download", "--no-deps", "--only-binary", ":all:", "--ignore-requires-python");
  private static final List<String> QUIET_AND_BOUNDED =
      List.of("--disable-pip-version-check", "--no-input", "--retries", "2");
  private static final List<List<String>> PROGRAMS =
      List.of(List.of("pip"), List.of("pip3"), List.of("python3", "-m", "pip"));
  private static final int COMMAND_NOT_FOUND = 127;
  private static final long POLL_MS = 200;
  private static final Duration STALL_TIMEOUT = Duration.ofMinutes(5);

  private final Map<String, String> environment;

  PipDownload(Map<String, String> environment) {
    this.environment = Map.copyOf(environment);
  }

  /** The command for a user to type on another machine. */
  static String commandLine(String requirement) {
    return "pip " + String.join(" ", DOWNLOAD) + " " + requirement;
  }

  /** Downloads the wheel into the empty folder {@code scratch}. */
  Path download(String requirement, Path scratch, DownloadListener listener) throws IOException {
    Path log = scratch.resolve("pip.log");
    for (List<String> program : PROGRAMS) {
      Optional<Process> process = start(program, requirement, scratch, log);
      if (process.isEmpty()) {
        continue;
      }
      int status = await(process.get(), requirement, scratch, listener);
      if (status == 0) {
        Path wheel = wheelIn(scratch);
        listener.progress(requirement, Files.size(wheel), Files.size(wheel));
        return wheel;
      }
      String output = new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
      // Python or a version manager's shim may exist even though pip is not installed.
      if (status != COMMAND_NOT_FOUND && !output.matches("(?s).*No module named '?pip.*")) {
        // pip's last line is the same for an outage and a missing wheel, but it retries only
        // outages.
        String failed = "pip failed: " + lastLine(output);
        throw output.matches("(?s).*(Retrying|timed out|Connection).*")
            ? new IOException(failed)
            : new PermanentException(failed);
      }
    }
    throw new PermanentException("there is no pip on the PATH");
  }

  private Optional<Process> start(
      List<String> program, String requirement, Path scratch, Path log) {
    for (String folder : environment.getOrDefault("PATH", "").split(File.pathSeparator, -1)) {
      File executable = new File(folder, program.get(0));
      if (folder.isEmpty() || !executable.isFile()) {
        continue;
      }
      List<String> command = new ArrayList<>(program);
      command.set(0, executable.getAbsolutePath());
      command.addAll(DOWNLOAD);
      command.addAll(QUIET_AND_BOUNDED);
      command.addAll(List.of("--dest", ".", requirement));
      // Run in an empty folder, so that no user file is mistaken for a module or the requirement.
      ProcessBuilder builder = new ProcessBuilder(command).directory(scratch.toFile());
      builder.environment().clear();
      builder.environment().putAll(environment);
      // This puts pip's partial download where its size can be monitored.
      builder.environment().put("TMPDIR", scratch.toString());
      try {
        return Optional.of(builder.redirectErrorStream(true).redirectOutput(log.toFile()).start());
      } catch (IOException e) {
        LoggerFactory.getLogger(PipDownload.class).debug("Cannot start {}", executable, e);
      }
    }
    return Optional.empty();
  }

  private static int await(Process pip, String what, Path scratch, DownloadListener listener)
      throws IOException {
    try {
      long bytes = 0;
      long lastGrowthNs = System.nanoTime();
      while (!pip.waitFor(POLL_MS, TimeUnit.MILLISECONDS)) {
        long seenBytes = largestWheelBytes(scratch.toFile());
        if (seenBytes > bytes) {
          bytes = seenBytes;
          lastGrowthNs = System.nanoTime();
        } else if (System.nanoTime() - lastGrowthNs > STALL_TIMEOUT.toNanos()) {
          throw new IOException(
              "pip received no data for " + STALL_TIMEOUT.toMinutes() + " minutes");
        }
        listener.progress(what, bytes, -1);
      }
      return pip.exitValue();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } finally {
      if (pip.isAlive()) {
        pip.descendants().forEach(ProcessHandle::destroyForcibly);
        pip.destroyForcibly();
      }
    }
  }

  /** Uses {@link File}, which does not throw if pip deletes a file during the listing. */
  private static long largestWheelBytes(File entry) {
    File[] children = entry.listFiles();
    if (children == null) {
      return entry.getName().endsWith(".whl") ? entry.length() : 0;
    }
    return Arrays.stream(children).mapToLong(PipDownload::largestWheelBytes).max().orElse(0);
  }

  private static Path wheelIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> file.toString().endsWith(".whl"))
          .findFirst()
          .orElseThrow(() -> new PermanentException("pip saved no wheel"));
    }
  }

  /** pip's last line of output, with any credentials removed from URLs. */
  private static String lastLine(String output) {
    String text = output.strip();
    return text.substring(text.lastIndexOf('\n') + 1)
        .replaceFirst("^ERROR: ", "")
        .replaceAll("://[^/\\s]*@", "://");
  }
}
