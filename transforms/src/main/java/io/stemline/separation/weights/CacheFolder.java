package io.stemline.separation.weights;

import io.stemline.core.serialization.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The cache folder of one weights file. It verifies the file before storing it. */
record CacheFolder(Path path, WeightFile file) {
  private static final Logger LOG = LoggerFactory.getLogger(CacheFolder.class);

  WorkFolder work() {
    return new WorkFolder(path);
  }

  Path weights() {
    return path.resolve(file.name());
  }

  /** Whether the file is present and valid. It is hashed again only if its size or time changed. */
  boolean hasValidFile() {
    try {
      if (!Files.isRegularFile(weights()) || !file.mayHave(Files.size(weights()))) {
        return false;
      }
      byte[] stamp = stampOf(weights());
      if (WorkFolder.holds(path.resolve(stampName()), stamp)) {
        return true;
      }
      requireHash(weights(), file.sha256());
      saveStamp(stamp);
      return true;
    } catch (IOException e) {
      LOG.debug("Cannot use {}", weights(), e);
      return false;
    }
  }

  /** The files in the folder, except the weights and the cache's internal files. */
  List<Path> otherFiles() throws IOException {
    try (Stream<Path> entries = Files.list(path)) {
      return entries
          .filter(entry -> !entry.getFileName().toString().startsWith("."))
          .filter(entry -> !entry.equals(weights()) && Files.isRegularFile(entry))
          .sorted()
          .toList();
    }
  }

  /** Stores {@code content} as the weights file, if its size and hash are correct. */
  void store(InputStream content) throws IOException {
    storeByMoving(work().spool(content, file.limitBytes()));
  }

  void storeByMoving(Path candidate) throws IOException {
    if (!file.mayHave(Files.size(candidate))) {
      throw new PermanentException(
          "the file does not have the expected " + file.bytes() + " bytes");
    }
    requireHash(candidate, file.sha256());
    byte[] stamp = stampOf(candidate);
    WorkFolder.publish(candidate, weights());
    saveStamp(stamp);
  }

  static void requireHash(Path candidate, String expected) throws IOException {
    String found = Sha256.of(candidate);
    if (!found.equals(expected)) {
      throw new PermanentException("the SHA-256 is " + found + ", not the expected " + expected);
    }
  }

  private String stampName() {
    return "." + file.name() + ".checked";
  }

  private static byte[] stampOf(Path weights) throws IOException {
    BasicFileAttributes seen = Files.readAttributes(weights, BasicFileAttributes.class);
    return (seen.size() + " " + seen.lastModifiedTime() + "\n").getBytes(StandardCharsets.UTF_8);
  }

  private void saveStamp(byte[] stamp) {
    try {
      work().put(stampName(), stamp);
    } catch (IOException e) {
      LOG.debug("The cache is read-only, so {} is hashed on every use", weights(), e);
    }
  }
}
