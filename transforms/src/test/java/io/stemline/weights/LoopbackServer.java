package io.stemline.weights;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An HTTP server on loopback that notes the range of each request. */
public final class LoopbackServer implements AutoCloseable {
  public final List<String> ranges = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server;

  public LoopbackServer() throws IOException {
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.setExecutor(threads);
    server.start();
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
            handler.handle(exchange);
          }
        });
    return "http://" + address() + path;
  }

  public String serving(String path, byte[] content) {
    return on(path, exchange -> send(exchange, content, content.length));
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
