package io.stemline.separation.weights;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Downloads over HTTP, and resumes partial downloads. It does not check hashes. */
final class UrlDownload {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(15);
  private static final Duration READ_TIMEOUT = Duration.ofSeconds(30);
  private static final int MAX_REDIRECTS = 10;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
  private static final Set<Integer> BUSY = Set.of(408, 429);
  private static final Set<Integer> DENIED = Set.of(401, 403);
  private static final int RANGE_NOT_SATISFIABLE = 416;

  private final Proxies proxies;
  private final Certificates certificates;
  private final HuggingFace hub;
  private final Duration readTimeout;

  UrlDownload(Map<String, String> environment) {
    this(environment, READ_TIMEOUT);
  }

  UrlDownload(Map<String, String> environment, Duration readTimeout) {
    this.proxies = new Proxies(environment);
    this.certificates = new Certificates(environment);
    this.hub = new HuggingFace(environment);
    this.readTimeout = readTimeout;
  }

  /** Completes {@code partial}. It retries as long as each attempt makes progress. */
  void download(URI url, Path partial, long limitBytes, DownloadListener listener)
      throws IOException {
    String what = url.getPath().substring(url.getPath().lastIndexOf('/') + 1);
    while (true) {
      long hadBytes = sizeOf(partial);
      try {
        HttpURLConnection response = request(url, hadBytes, versionOf(partial));
        try {
          receive(response, partial, limitBytes, what, listener);
          return;
        } finally {
          response.disconnect();
        }
      } catch (IOException e) {
        if (sizeOf(partial) <= hadBytes || Thread.currentThread().isInterrupted()) {
          throw e;
        }
      }
    }
  }

  /**
   * Follows redirects manually, because the JDK cannot change the scheme or proxy on a redirect.
   */
  private HttpURLConnection request(URI first, long fromByte, Path version) throws IOException {
    URI url = first;
    for (int hops = 0; hops <= MAX_REDIRECTS; hops++) {
      HttpURLConnection connection = proxies.connectionTo(url);
      certificates.applyTo(connection);
      if (hops == 0) {
        hub.authorization(url)
            .ifPresent(value -> connection.setRequestProperty("Authorization", value));
      }
      connection.setInstanceFollowRedirects(false);
      connection.setConnectTimeout((int) CONNECT_TIMEOUT.toMillis());
      connection.setReadTimeout((int) readTimeout.toMillis());
      connection.setRequestProperty("User-Agent", "stemline");
      connection.setRequestProperty("Accept", "*/*");
      connection.setRequestProperty("Accept-Encoding", "identity");
      if (fromByte > 0) {
        connection.setRequestProperty("Range", "bytes=" + fromByte + "-");
        if (Files.exists(version)) {
          connection.setRequestProperty("If-Range", Files.readString(version));
        }
      }
      int status = connection.getResponseCode();
      Optional<String> advice = hub.accessAdvice(first, hops > 0);
      if (DENIED.contains(status) && advice.isPresent()) {
        connection.disconnect();
        throw new PermanentException("the server answered HTTP " + status + ". " + advice.get());
      }
      if (!REDIRECTS.contains(status)) {
        return connection;
      }
      String location = connection.getHeaderField("Location");
      connection.disconnect();
      url = redirect(url, Objects.requireNonNullElse(location, ""));
    }
    throw new PermanentException("the server redirects more than " + MAX_REDIRECTS + " times");
  }

  private static URI redirect(URI from, String location) throws IOException {
    try {
      URI to = from.resolve(location.replace(" ", "%20"));
      if (location.isEmpty() || !DownloadSource.isWebAddress(to.toString())) {
        throw new PermanentException("the server redirects to something that is not http or https");
      }
      return to;
    } catch (IllegalArgumentException e) {
      throw new PermanentException("the server redirects to a malformed address", e);
    }
  }

  private static void receive(
      HttpURLConnection response,
      Path partial,
      long limitBytes,
      String what,
      DownloadListener listener)
      throws IOException {
    int status = response.getResponseCode();
    if (status == RANGE_NOT_SATISFIABLE && sizeOf(partial) > 0) {
      // The server has no more bytes. The hash check will show whether the file is complete.
      return;
    }
    if (status != HttpURLConnection.HTTP_OK && status != HttpURLConnection.HTTP_PARTIAL) {
      String answer = "the server answered HTTP " + status;
      throw status >= 500 || BUSY.contains(status)
          ? new IOException(answer)
          : new PermanentException(answer);
    }
    if (status == HttpURLConnection.HTTP_OK) {
      discard(partial);
      String etag = response.getHeaderField("ETag");
      if (etag != null && etag.startsWith("\"")) {
        Files.writeString(versionOf(partial), etag);
      }
    }
    long bytes = sizeOf(partial);
    long lengthBytes = response.getContentLengthLong();
    long totalBytes = lengthBytes < 0 ? -1 : bytes + lengthBytes;
    byte[] buffer = new byte[1 << 16];
    try (InputStream in = response.getInputStream();
        OutputStream out =
            Files.newOutputStream(partial, StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
      for (int n = in.read(buffer); n >= 0; n = in.read(buffer)) {
        if (Thread.currentThread().isInterrupted()) {
          throw new InterruptedIOException("interrupted");
        }
        out.write(buffer, 0, n);
        bytes += n;
        if (bytes > limitBytes) {
          // Enough for the caller to see that it is the wrong file.
          return;
        }
        listener.progress(what, bytes, totalBytes);
      }
    }
    if (bytes < totalBytes) {
      throw new IOException("the download stopped at " + bytes + " of " + totalBytes + " bytes");
    }
  }

  static void discard(Path partial) throws IOException {
    Files.deleteIfExists(partial);
    Files.deleteIfExists(versionOf(partial));
  }

  /** The file with the download's ETag, which prevents resuming from a different version. */
  private static Path versionOf(Path partial) {
    return partial.resolveSibling(partial.getFileName() + ".etag");
  }

  private static long sizeOf(Path file) throws IOException {
    return Files.exists(file) ? Files.size(file) : 0;
  }
}
