package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.testing.FaultyProxy;
import io.stemline.testing.S3Server;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A second run over S3, which decides from listings and the index of markers. */
class QuietNightTest {
  private static final Location BUCKET = new Location("s3a://night");

  @Test
  void onlyMarkersThatChangedAreReadAndEveryChangeIsNoticed(@TempDir Path folder) throws Exception {
    Workspace space = Workspace.at(folder);
    try (S3Server server = S3Server.start("night");
        FaultyProxy proxy = new FaultyProxy(0, server.port(), Duration.ZERO);
        StorageSettings.Lease lease = server.settings().lease()) {
      Storage storage = server.settings().open();
      for (String name : List.of("same", "deleted", "rewritten", "stemless", "replaced")) {
        storage.put(space.add(name + ".wav"), BUCKET.resolve("in/" + name + ".wav"));
      }
      assertThat(separate(space, proxy).at("/counts/ok").asInt()).isEqualTo(5);

      Location stems = BUCKET.resolve("out/stems/tiny");
      storage.delete(stems.resolve("deleted/_stemline.json"));
      storage.write(
          stems.resolve("rewritten/_stemline.json"), "{".getBytes(StandardCharsets.UTF_8));
      storage.delete(stems.resolve("stemless/low.wav"));
      storage.put(space.add("other.wav"), BUCKET.resolve("in/replaced.wav"));
      List<String> requests = new CopyOnWriteArrayList<>();
      proxy.plan(
          request -> {
            requests.add(request);
            return FaultyProxy.Fault.NONE;
          });

      JsonNode second = separate(space, proxy);
      assertThat(second.at("/counts/ok").asInt()).isEqualTo(4);
      assertThat(second.at("/counts/skipped").asInt()).isEqualTo(1);
      assertThat(requests)
          .anyMatch(request -> request.startsWith("GET /night/out/stems/tiny/rewritten/"))
          .noneMatch(request -> request.matches("\\w+ /night/[^?]*same.*"));

      requests.clear();
      assertThat(separate(space, proxy).at("/counts/skipped").asInt()).isEqualTo(5);
      assertThat(requests)
          .isNotEmpty()
          .noneMatch(request -> request.matches("\\w+ /night/(in|out/stems)/.*"));
    }
  }

  private static JsonNode separate(Workspace space, FaultyProxy proxy) throws IOException {
    List<String> s3 =
        S3Server.settings(proxy.port(), Map.of()).s3().entrySet().stream()
            .map(setting -> "--s3=" + setting)
            .toList();
    return Cli.run(
            "separate",
            "s3a://night/in",
            "-o",
            "s3a://night/out",
            "-n",
            space.model(),
            "--json",
            s3)
        .expect(0)
        .json();
  }
}
