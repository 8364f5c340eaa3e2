package io.stemline.separation.weights;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.net.ssl.SSLContext;

/** An HTTP or HTTPS server on loopback that notes the range and authorization of each request. */
public final class LoopbackServer implements AutoCloseable {
  public final List<String> ranges = new CopyOnWriteArrayList<>();
  final List<String> authorizations = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server;

  public LoopbackServer() throws IOException {
    this(HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0));
  }

  private LoopbackServer(HttpServer server) {
    this.server = server;
    server.setExecutor(threads);
    server.start();
  }

  static LoopbackServer https(SSLContext context) throws IOException {
    HttpsServer server = HttpsServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.setHttpsConfigurator(new HttpsConfigurator(context));
    return new LoopbackServer(server);
  }

  String origin() {
    return (server instanceof HttpsServer ? "https://" : "http://") + address();
  }

  String address() {
    return "127.0.0.1:" + server.getAddress().getPort();
  }

  /** Answers {@code path} with the handler, and returns its URL. */
  public String on(String path, HttpHandler handler) {
    server.createContext(
        path,
        exchange -> {
          try (exchange) {
            ranges.add(
                Objects.requireNonNullElse(exchange.getRequestHeaders().getFirst("Range"), "all"));
            authorizations.add(
                Objects.requireNonNullElse(
                    exchange.getRequestHeaders().getFirst("Authorization"), "none"));
            handler.handle(exchange);
          }
        });
    return origin() + path;
  }

  public String serving(String path, byte[] content) {
    return on(path, exchange -> send(exchange, content, content.length));
  }

  String redirecting(String path, String to) {
    return on(
        path,
        exchange -> {
          exchange.getResponseHeaders().add("Location", to);
          exchange.sendResponseHeaders(302, -1);
        });
  }

  /** Answers as a file server does, but hangs up at the offset {@code cutAt}. */
  public static void send(HttpExchange exchange, byte[] content, int cutAt) throws IOException {
    String range = exchange.getRequestHeaders().getFirst("Range");
    int from = range == null ? 0 : Integer.parseInt(range.replaceAll("\\D", ""));
    if (from >= content.length) {
      exchange.sendResponseHeaders(416, -1);
      return;
    }
    exchange.sendResponseHeaders(range == null ? 200 : 206, content.length - from);
    exchange.getResponseBody().write(content, from, Math.max(0, cutAt - from));
    exchange.getResponseBody().flush();
    if (cutAt < content.length) {
      throw new IOException("hanging up");
    }
  }

  /** Keeps a handler from going on until the server is closed. */
  static void stall() throws IOException {
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException e) {
      throw new IOException("closed", e);
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
    server.stop(0);
  }
}
