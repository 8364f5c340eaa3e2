package io.stemline.cli;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.testing.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * What a release stores, in a bucket of a real S3 server. There a file's version is its hash, so
 * the same files can be resumed from on any machine.
 */
final class ReleasedFiles implements AutoCloseable {
  static final Location ROOT = new Location("s3a://released");
  static final List<Object> EVALUATE =
      List.of(
          "evaluate",
          ROOT + "/catalog.csv",
          "-o",
          ROOT + "/out",
          "-n",
          ROOT + "/model/tiny.json",
          "--flac",
          "--max-failures=1");
  static final List<Object> DATASET =
      List.of(
          "dataset",
          ROOT + "/out/stems",
          "-o",
          ROOT + "/dataset",
          "--recipe",
          ROOT + "/recipe.yaml",
          "--layout=tracks");

  private final S3Server server = S3Server.start(ROOT.bucket());
  private final StorageSettings.Lease lease = server.settings().lease();
  final Storage storage = server.settings().open();

  ReleasedFiles() throws IOException {}

  Cli run(Object... words) {
    return Cli.run(
        List.of(words),
        server.settings().s3().entrySet().stream().map(pair -> "--s3=" + pair).toList());
  }

  void upload(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        storage.write(ROOT.resolve(folder.relativize(file).toString()), Files.readAllBytes(file));
      }
    }
  }

  void download(Path folder) throws IOException {
    storage.listBelow(
        ROOT,
        file -> {
          Path copy = folder.resolve(file.location().below(ROOT).orElseThrow());
          Files.createDirectories(copy.getParent());
          Files.write(copy, storage.read(file.location()).orElseThrow());
        });
  }

  @Override
  public void close() {
    lease.close();
    server.close();
  }
}
