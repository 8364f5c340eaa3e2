package io.stemline.core.storage;

import java.io.Serializable;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * How to reach the stores, in a form that travels to the workers. It can hold no secret.
 *
 * @param s3 {@code fs.s3a.*} settings, which override those in {@code core-site.xml}
 */
public record StorageSettings(Map<String, String> s3) implements Serializable {
  private static final Pattern KEY = Pattern.compile("fs\\.s3a\\.[\\w.-]+");
  private static final Pattern SECRET =
      Pattern.compile("(?i).*(key|key.?id|secret|token|password|credentials?|headers)");
  private static final Pattern KMS_KEY = Pattern.compile("(arn:[\\w-]+:kms:|alias/).+");
  private static final String ADVICE =
      "Give it to each worker in the environment, a profile or core-site.xml";

  /**
   * Checks the settings.
   *
   * @throws IllegalArgumentException with a message that repeats no value
   */
  public StorageSettings {
    s3.forEach(StorageSettings::requireHarmless);
    s3 = Map.copyOf(s3);
  }

  public StorageSettings() {
    this(Map.of());
  }

  /** Keeps the JVM's connections to S3 open. Closing it twice does no harm. */
  public interface Lease extends AutoCloseable {
    @Override
    void close();
  }

  /** The storage for every kind of location. It connects to a bucket at its first use. */
  public Storage open() {
    return new RoutingStorage(this);
  }

  /** When the JVM's last lease closes, so do its S3 clients. Later use opens them again. */
  public Lease lease() {
    return S3ClientCache.lease();
  }

  private static void requireHarmless(String key, String value) {
    if (!KEY.matcher(key).matches()) {
      throw new IllegalArgumentException("a setting's name must start with fs.s3a.");
    }
    boolean namesKmsKey = key.endsWith("encryption.key") && KMS_KEY.matcher(value).matches();
    if (SECRET.matcher(key).matches() && !namesKmsKey) {
      throw new IllegalArgumentException(
          key + " is a secret, and would show in process lists and Flink's job. " + ADVICE);
    }
    if ((key.endsWith(".endpoint") || key.endsWith(".host")) && value.matches("(?s).*[@?#].*")) {
      throw new IllegalArgumentException(
          "an endpoint cannot hold a credential or a query. " + ADVICE);
    }
  }
}
