package io.stemline.core.storage;

import io.stemline.core.error.Exceptions;
import java.io.IOException;
import java.net.URI;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.s3a.S3AFileSystem;
import org.apache.hadoop.fs.s3a.api.RequestFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * A connection to one bucket, configured by Hadoop's S3A. Requests go directly to S3A's client.
 * They are built by S3A's request factory, which adds encryption, ACLs and the storage class. S3A's
 * FileSystem API is not used, because it sends extra requests to emulate folders.
 */
record S3Bucket(
    Location root,
    S3AFileSystem fileSystem,
    S3Client client,
    RequestFactory requests,
    S3Retries retries) {
  private static final Logger LOG = LoggerFactory.getLogger(S3Bucket.class);

  static S3Bucket connect(StorageSettings settings, String name) throws IOException {
    Location root = new Location("s3a://" + name);
    if (URI.create(root.uri()).getHost() == null) {
      throw new UnusableStoreException(root, "S3A needs a bucket's name to be a valid host name");
    }
    // Hadoop and the SDK load their classes through the context class loader, and their threads
    // inherit it.
    Thread thread = Thread.currentThread();
    ClassLoader callers = thread.getContextClassLoader();
    thread.setContextClassLoader(S3Bucket.class.getClassLoader());
    try {
      // Not FileSystem.get, whose cache ignores settings and registers a shutdown hook.
      S3AFileSystem s3a = new S3AFileSystem();
      s3a.initialize(URI.create(root.uri()), S3Configuration.of(name, settings, System.getenv()));
      Configuration conf = s3a.getConf();
      S3Retries retries =
          new S3Retries(
              conf.getTrimmed("fs.s3a.endpoint", "").replaceFirst("[^/]*@", ""),
              conf.getInt("fs.s3a.retry.limit", 0),
              conf.getTimeDuration("fs.s3a.retry.interval", 0, TimeUnit.MILLISECONDS));
      S3Client client = s3a.getS3AInternals().getAmazonS3Client("one request for each call");
      return new S3Bucket(root, s3a, client, s3a.getRequestFactory(), retries);
    } catch (IOException | RuntimeException e) {
      throw new UnusableStoreException(
          root, "cannot set up S3 (" + Exceptions.describe(e) + "); check the fs.s3a.* settings");
    } catch (NoClassDefFoundError e) {
      throw new UnusableStoreException(
          root, "an fs.s3a.* setting needs " + e.getMessage() + ", which is not on the class path");
    } finally {
      thread.setContextClassLoader(callers);
    }
  }

  static String keyOf(Location location) {
    return location.path().substring(1);
  }

  /** The key prefix of the objects below {@code folder}. */
  static String prefixOf(Location folder) {
    String key = keyOf(folder);
    return key.isEmpty() || key.endsWith("/") ? key : key + "/";
  }

  /** Stores differ in where they put quotes around an ETag. */
  static String versionOf(String etag) {
    return etag.replace("\"", "");
  }

  Configuration conf() {
    return fileSystem.getConf();
  }

  <T> T call(Location subject, Retries.Action<T> request) throws IOException {
    return retries.call(subject, request);
  }

  /** Returns the reply, or empty if the object does not exist. */
  <T> Optional<T> callIfExists(Location subject, Retries.Action<T> request) throws IOException {
    try {
      return Optional.of(call(subject, request));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
  }

  void close() {
    try {
      fileSystem.close();
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot close the client of {}: {}", root, Exceptions.describe(e));
    }
  }
}
