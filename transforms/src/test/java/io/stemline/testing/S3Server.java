package io.stemline.testing;

import io.stemline.core.storage.StorageSettings;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;

/** S3Proxy on loopback, in a child process that ends with this one. Objects live in its memory. */
public final class S3Server implements AutoCloseable {
  public static final String KEY_ID = "stemline";
  public static final String SECRET = "loopback-only";

  private final Process process;
  private final int port;

  private S3Server(Process process, int port) {
    this.process = process;
    this.port = port;
  }

  /** The credentials that the server accepts. */
  public static final class Keys implements AwsCredentialsProvider {
    @Override
    public AwsCredentials resolveCredentials() {
      return AwsBasicCredentials.create(KEY_ID, SECRET);
    }
  }

  /** Takes a port and the buckets to make. The property {@code stemline.root} names the project. */
  public static void main(String[] args) throws IOException, InterruptedException {
    String[] buckets = Arrays.copyOfRange(args, 1, args.length);
    try (S3Server server = launch(Integer.parseInt(args[0]), List.of(), buckets)) {
      System.out.println("listening " + server.port());
      System.exit(server.process.waitFor());
    }
  }

  /** Starts a server on a free port. */
  public static S3Server start(String... buckets) throws IOException {
    return launch(0, List.of("-XX:TieredStopAtLevel=1"), buckets);
  }

  /** Settings that pin the credentials, the region and an endpoint on loopback. */
  public static StorageSettings settings(int port, Map<String, String> more) {
    Map<String, String> s3 = new HashMap<>();
    s3.put("fs.s3a.aws.credentials.provider", Keys.class.getName());
    s3.put("fs.s3a.endpoint", "http://127.0.0.1:" + port);
    s3.put("fs.s3a.endpoint.region", "us-east-1");
    s3.put("fs.s3a.path.style.access", "true");
    s3.putAll(more);
    return new StorageSettings(s3);
  }

  public StorageSettings settings() {
    return settings(port, Map.of());
  }

  public int port() {
    return port;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private static S3Server launch(int port, List<String> flags, String... buckets)
      throws IOException {
    Path module = Path.of(System.getProperty("stemline.root", "."), "transforms");
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(flags);
    command.addAll(List.of("-Xmx2g", "-XX:+UseSerialGC", "-DLOG_LEVEL=error", "-cp"));
    command.add(module.resolve("target/s3proxy/s3proxy.jar").toString());
    command.add(
        module.resolve("src/test/resources/io/stemline/testing/IndexedS3Proxy.java").toString());
    command.addAll(List.of(String.valueOf(port), KEY_ID, SECRET));
    command.addAll(List.of(buckets));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    BufferedReader output = process.inputReader(StandardCharsets.UTF_8);
    StringBuilder said = new StringBuilder();
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith("listening ")) {
        Thread drain = new Thread(() -> output.lines().forEach(System.err::println), "s3-server");
        drain.setDaemon(true);
        drain.setUncaughtExceptionHandler((thread, closed) -> {});
        drain.start();
        return new S3Server(process, Integer.parseInt(line.substring("listening ".length())));
      }
      said.append('\n').append(line);
    }
    throw new IOException("The S3 server did not start:" + said);
  }
}
