package io.stemline.cli;

import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;

/** A folder of tiny tracks, a tiny model and an output, for tests of whole commands. */
record Workspace(Path root, Path in, Path out, Path model) {
  static Workspace at(Path root) throws IOException {
    return new Workspace(
        root,
        Files.createDirectories(root.resolve("in")),
        root.resolve("out"),
        TinyModels.bands(root.resolve("model")));
  }

  Path add(String name) throws IOException {
    return add(name, 5000);
  }

  /** Writes noise of the track's own. It is WAV whatever the name says. */
  Path add(String name, int frames) throws IOException {
    Path file =
        AudioFiles.write(
            root.resolve("new.wav"),
            Signals.noise(2, frames, 0.2, name.hashCode()),
            TinyModels.RATE);
    Location target = Location.of(in).resolve(name);
    new LocalStorage().put(file, target);
    return target.toPath();
  }

  Cli separate(Object... arguments) {
    return Cli.run("separate", "-o", out, "-n", model, "--parallelism=2", List.of(arguments));
  }

  List<String> query(String sql) throws SQLException {
    return Cli.query(out, sql);
  }

  /** The latest run's rows, each as the id and its error code or status. */
  List<String> rows() throws SQLException {
    return query("SELECT track_id, coalesce(error_code, status) FROM tracks ORDER BY ALL");
  }

  /** Starts {@code main} in a JVM of its own, with the arguments of {@link #separate}. */
  ProcessBuilder process(Class<?> main, Object... arguments) throws IOException {
    List<String> command =
        Stream.concat(
                Stream.of(
                    Path.of(System.getProperty("java.home"), "bin", "java"),
                    "-XX:TieredStopAtLevel=1",
                    "-XX:+UseSerialGC",
                    "-Djava.io.tmpdir=" + Files.createDirectories(root.resolve("tmp")),
                    "-cp",
                    System.getProperty("java.class.path"),
                    main.getName(),
                    "separate",
                    "-o",
                    out,
                    "-n",
                    model,
                    "--parallelism=2"),
                Stream.of(arguments))
            .map(String::valueOf)
            .toList();
    return new ProcessBuilder(command).redirectOutput(ProcessBuilder.Redirect.DISCARD);
  }
}
