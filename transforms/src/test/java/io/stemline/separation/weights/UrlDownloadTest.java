package io.stemline.separation.weights;

import static io.stemline.separation.weights.DownloadListener.SILENT;
import static io.stemline.separation.weights.Weights.CONTENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Sha256;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UrlDownloadTest {
  @TempDir Path home;
  private LoopbackServer server;
  private WeightCache cache;

  @BeforeEach
  void start() throws IOException {
    server = new LoopbackServer();
    cache = new WeightCache(home, Map.of("STEMLINE_DOWNLOADS", "url"));
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void downloadsOnceThroughARedirectWithProgress() throws IOException {
    server.serving("/real", CONTENT);
    WeightFile file = Weights.from(Weights.url(server.redirecting("/net.bin", "/real")));
    List<String> heard = new ArrayList<>();
    Path path =
        cache.fetch(file, (what, bytes, total) -> heard.add(what + " " + bytes + "/" + total));
    assertThat(path).isEqualTo(Weights.folderIn(home).resolve("net.bin")).hasBinaryContent(CONTENT);
    assertThat(heard).hasSizeGreaterThan(1).endsWith("net.bin 200000/200000");
    assertThat(cache.fetch(file, SILENT)).isEqualTo(path);
    assertThat(server.ranges).hasSize(2);
  }

  @Test
  void takesOneMemberOfAnArchiveAndKeepsNothingElse() throws IOException {
    byte[] archive = Weights.tarGz("./" + Weights.MEMBER, CONTENT);
    Path path = cache.fetch(Weights.from(packed("/a.tar.gz", archive, Sha256.of(archive))), SILENT);
    assertThat(path).hasBinaryContent(CONTENT);
    assertThat(path.getParent().toFile().list())
        .containsExactlyInAnyOrder("net.bin", ".net.bin.checked", ".lock");
  }

  @Test
  void nothingCutCorruptOrWrongEntersTheCache() throws IOException {
    byte[] archive = Weights.tarGz(Weights.MEMBER, CONTENT);
    assertRefused(Weights.url(server.serving("/wrong", Weights.WRONG)), "SHA-256 is");
    assertRefused(Weights.url(server.serving("/short", new byte[9])), "expected 200000 bytes");
    assertRefused(Weights.url(server.serving("/long", new byte[300_000])), "expected 200000 bytes");
    assertRefused(Weights.url(server.on("/gone", e -> e.sendResponseHeaders(404, -1))), "HTTP 404");
    assertRefused(Weights.url(server.redirecting("/loop", "/loop")), "redirects more than");
    assertRefused(
        Weights.url(server.redirecting("/local", home.toUri().toString())), "not http or https");
    assertRefused(packed("/hash", archive, Sha256.of("other")), "SHA-256 is");
    assertRefused(packed("/cut", Arrays.copyOf(archive, 90_000), null), "/cut: ");
    assertRefused(packed("/page", new byte[600], null), "not a wheel");
    assertRefused(packed("/lacks", Weights.tarGz("other", CONTENT), null), "does not hold");
    assertRefused(
        packed("/inner", Weights.tarGz(Weights.MEMBER, Weights.WRONG), null), "SHA-256 is");
  }

  @Test
  void aBadSourceGivesWayToTheNext() {
    WeightFile file =
        Weights.from(
            Weights.url(server.serving("/bad", Weights.WRONG)),
            Weights.url(server.serving("/good", CONTENT)));
    assertThat(cache.fetch(file, SILENT)).hasBinaryContent(CONTENT);
  }

  @Test
  void aCutDownloadIsResumedInTheSameRunAndInTheNext() {
    AtomicInteger cutAt = new AtomicInteger(70_000);
    DownloadSource source =
        Weights.url(server.on("/n", e -> LoopbackServer.send(e, CONTENT, cutAt.get())));
    assertRefused(source, "stopped at 70000 of 200000");
    cutAt.set(CONTENT.length);
    assertThat(cache.fetch(Weights.from(source), SILENT)).hasBinaryContent(CONTENT);
    assertThat(server.ranges).containsExactly("all", "bytes=70000-", "bytes=70000-");
  }

  @Test
  void aDownloadIsResumedOnlyInTheVersionThatItBeganWith() {
    AtomicInteger cutAt = new AtomicInteger(70_000);
    List<String> conditions = new ArrayList<>();
    String url =
        server.on(
            "/n",
            exchange -> {
              conditions.add(exchange.getRequestHeaders().getFirst("If-Range"));
              exchange.getResponseHeaders().set("ETag", "\"first\"");
              LoopbackServer.send(exchange, CONTENT, cutAt.get());
            });
    assertRefused(Weights.url(url), "stopped at 70000");
    cutAt.set(CONTENT.length);
    cache.fetch(Weights.from(Weights.url(url)), SILENT);
    assertThat(conditions).containsExactly(null, "\"first\"", "\"first\"");
  }

  @ParameterizedTest
  @ValueSource(ints = {1000, 200_000})
  void aWrongLeftoverIsDownloadedAfresh(int bytes) throws IOException {
    String url = server.serving("/n", CONTENT);
    leave(url, Arrays.copyOf(Weights.WRONG, bytes));
    assertThat(cache.fetch(Weights.from(Weights.url(url)), SILENT)).hasBinaryContent(CONTENT);
    assertThat(server.ranges).containsExactly("bytes=" + bytes + "-", "all");
  }

  @Test
  void aServerWithoutRangesIsReadFromTheStart() throws IOException {
    String url =
        server.on(
            "/n",
            exchange -> {
              exchange.sendResponseHeaders(200, 0);
              exchange.getResponseBody().write(CONTENT);
            });
    leave(url, Arrays.copyOf(CONTENT, 1000));
    assertThat(cache.fetch(Weights.from(Weights.url(url)), SILENT)).hasBinaryContent(CONTENT);
    assertThat(server.ranges).hasSize(1);
  }

  @Test
  void aSilentServerTimesOut() {
    URI url = URI.create(server.on("/n", exchange -> LoopbackServer.stall()));
    UrlDownload download = new UrlDownload(Map.of(), Duration.ofMillis(50));
    assertThatThrownBy(() -> download.download(url, home.resolve("part"), 1, SILENT))
        .isInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void proxyVariablesAreHonouredWithTheirPasswordAndExceptions() throws IOException {
    WeightFile file = Weights.from(Weights.url(server.serving("/n", CONTENT)));
    try (LoopbackServer proxy = new LoopbackServer()) {
      proxy.on(
          "/",
          exchange -> {
            // "me:p@ss" in Base64.
            if ("Basic bWU6cEBzcw=="
                .equals(exchange.getRequestHeaders().getFirst("Proxy-Authorization"))) {
              LoopbackServer.send(exchange, CONTENT, CONTENT.length);
            } else {
              exchange.getResponseHeaders().add("Proxy-Authenticate", "Basic realm=\"proxy\"");
              exchange.sendResponseHeaders(407, -1);
            }
          });
      String address = "http://me:p%40ss@" + proxy.address();
      new WeightCache(home.resolve("a"), Map.of("HTTP_PROXY", address)).fetch(file, SILENT);
      assertThat(server.ranges).isEmpty();
      new WeightCache(home.resolve("b"), Map.of("http_proxy", address, "no_proxy", "x, 127.0.0.1"))
          .fetch(file, SILENT);
      assertThat(server.ranges).hasSize(1);
    }
  }

  @Test
  void messagesHoldNoTokenOrPassword() {
    WeightFile file = Weights.from(Weights.url(server.serving("/n", CONTENT) + "?token=secret"));
    WeightCache proxied =
        new WeightCache(home, Map.of("http_proxy", "socks5://me:secret@127.0.0.1:1"));
    assertThatThrownBy(() -> proxied.fetch(file, SILENT))
        .hasMessageContaining("http_proxy must have the form")
        .hasMessageNotContaining("secret");
  }

  @Test
  void threadsThatAskTogetherDownloadOnce() throws Exception {
    WeightFile file = Weights.from(Weights.url(server.serving("/n", CONTENT)));
    CyclicBarrier together = new CyclicBarrier(4);
    Callable<Path> fetch =
        () -> {
          together.await();
          return new WeightCache(home, Map.of()).fetch(file, SILENT);
        };
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      for (Future<Path> path : threads.invokeAll(Collections.nCopies(4, fetch))) {
        assertThat(path.get()).hasBinaryContent(CONTENT);
      }
    } finally {
      threads.shutdown();
    }
    assertThat(server.ranges).hasSize(1);
  }

  @Test
  void aDownloadingProcessHoldsTheLockUntilItIsKilled() throws Exception {
    String url =
        server.on(
            "/n",
            exchange -> {
              if (server.ranges.size() > 1) {
                LoopbackServer.send(exchange, CONTENT, CONTENT.length);
                return;
              }
              exchange.sendResponseHeaders(200, CONTENT.length);
              exchange.getResponseBody().write(CONTENT, 0, 50_000);
              exchange.getResponseBody().flush();
              LoopbackServer.stall();
            });
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classes = System.getProperty("java.class.path");
    Process other =
        new ProcessBuilder(java, "-cp", classes, OtherProcess.class.getName(), home.toString(), url)
            .start();
    try {
      assertThat(other.inputReader(StandardCharsets.UTF_8).lines().anyMatch("50000"::equals))
          .isTrue();
      try (FileChannel lock =
          FileChannel.open(Weights.folderIn(home).resolve(".lock"), StandardOpenOption.WRITE)) {
        assertThat(lock.tryLock()).isNull();
      }
    } finally {
      other.destroyForcibly();
    }
    assertThat(cache.fetch(Weights.from(Weights.url(url)), SILENT)).hasBinaryContent(CONTENT);
    assertThat(server.ranges).containsExactly("all", "bytes=50000-");
  }

  /** Fetches into a cache from a URL, printing how many bytes it has. */
  static final class OtherProcess {
    public static void main(String[] args) {
      new WeightCache(Path.of(args[0]), Map.of())
          .fetch(
              Weights.from(Weights.url(args[1])),
              (what, bytes, total) -> System.out.println(bytes));
    }
  }

  private void leave(String url, byte[] bytes) throws IOException {
    WorkFolder folder = new WorkFolder(Weights.folderIn(home));
    Files.write(folder.partialDownload(URI.create(url)), bytes);
  }

  private DownloadSource packed(String path, byte[] archive, @Nullable String sha256) {
    return new DownloadSource(
        DownloadSource.Kind.URL, server.serving(path, archive), null, sha256, Weights.MEMBER);
  }

  private void assertRefused(DownloadSource source, String reason) {
    WeightFile file = Weights.from(source);
    assertThatThrownBy(() -> cache.fetch(file, SILENT))
        .isInstanceOf(JobException.class)
        .hasMessageContaining(reason);
    assertThat(home.resolve("models/" + file.sha256() + "/net.bin")).doesNotExist();
  }
}
