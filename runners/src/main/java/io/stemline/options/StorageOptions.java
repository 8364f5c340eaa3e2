package io.stemline.options;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.StorageSettings;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for connecting to S3. Error messages never quote a value, which may be a secret. */
public final class StorageOptions {
  @Option(
      names = "--s3-endpoint",
      paramLabel = "URL",
      description = "The endpoint of an S3-compatible store. Implies path-style access.")
  @Nullable String endpoint;

  @Option(
      names = "--s3-region",
      paramLabel = "REGION",
      description = "The buckets' region. Default: AWS_REGION, else us-east-1.")
  @Nullable String region;

  // Not a map, because picocli would quote a malformed pair in its message.
  @Option(
      names = "--s3",
      paramLabel = "fs.s3a.KEY=VALUE",
      description = "A Hadoop S3A setting. Secrets are not accepted. Repeatable.")
  List<String> pairs = new ArrayList<>();

  public StorageSettings settings() {
    Map<String, String> s3 = new HashMap<>();
    if (endpoint != null) {
      s3.put("fs.s3a.path.style.access", "true");
    }
    for (String pair : pairs) {
      int equals = pair.indexOf('=');
      if (equals < 0) {
        throw new UsageException("--s3 takes fs.s3a.KEY=VALUE.");
      }
      s3.put(pair.substring(0, equals).strip(), pair.substring(equals + 1));
    }
    if (endpoint != null) {
      s3.put("fs.s3a.endpoint", endpoint);
    }
    if (region != null) {
      if (!region.matches("[\\w-]+")) {
        throw new UsageException("--s3-region takes a region's name, such as eu-west-1.");
      }
      s3.put("fs.s3a.endpoint.region", region);
    }
    StorageSettings settings;
    try {
      settings = new StorageSettings(s3);
    } catch (IllegalArgumentException e) {
      String reason = String.valueOf(e.getMessage()).replaceFirst("\\.?$", ".");
      throw new UsageException("The S3 options cannot be used: " + reason, e);
    }
    if (endpoint != null && !isHttpUrl(endpoint)) {
      throw new UsageException("--s3-endpoint takes a URL, such as https://s3.example.com:9000.");
    }
    return settings;
  }

  private static boolean isHttpUrl(String text) {
    try {
      return text.matches("https?://.+") && new URI(text).getHost() != null;
    } catch (URISyntaxException e) {
      return false;
    }
  }
}
