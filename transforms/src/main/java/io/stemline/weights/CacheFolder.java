package io.stemline.weights;

import io.stemline.format.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The folder of one file of weights, and the only way into it. The cache's own files there start
 * with a dot: the lock, the stamp, cut downloads, and scratch.
 */
record CacheFolder(Path path, WeightFile file) {
  private static final Logger LOG = LoggerFactory.getLogger(CacheFolder.class);
  private static final String SCRATCH = ".scratch-";
  private static final String PARTIAL = ".partial-";

  /** Work that needs the folder to itself. */
  interface Work {
    void run() throws IOException;
  }

  Path weights() {
    return path.resolve(file.name());
  }

  /** Hashes the file only if its size or time differs from when it was last hashed. */
  boolean holdsWeights() {
    try {
      if (!Files.isRegularFile(weights()) || Files.size(weights()) != file.bytes()) {
        return false;
      }
      byte[] stamp = stampOf(weights());
      if (holds(path.resolve(stampName()), stamp)) {
        return true;
      }
      requireHash(weights(), file.sha256());
      keep(stamp);
      return true;
    } catch (IOException e) {
      LOG.debug("Cannot use {}", weights(), e);
      return false;
    }
  }

  /** Waits for other threads and processes. The system frees the lock of one that is killed. */
  void exclusively(Work work) throws IOException {
    Path lock = Files.createDirectories(path).toRealPath().resolve(".lock");
    // A file lock belongs to the whole process, and closing any channel to the file drops it. So
    // threads take turns first, on an interned string, which all class loaders share.
    synchronized (lock.toString().intern()) {
      try (FileChannel channel =
          FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        channel.lock();
        sweep(SCRATCH);
        try {
          work.run();
          sweep(PARTIAL);
        } finally {
          sweep(SCRATCH);
        }
      }
    }
  }

  /** A new folder that lasts until the lock is given up. */
  Path newScratch() throws IOException {
    return Files.createDirectory(path.resolve(SCRATCH + UUID.randomUUID()));
  }

  /** Where a download grows. It outlasts a failed run, so that the next can resume it. */
  Path partialDownload(URI url) {
    return path.resolve(PARTIAL + Sha256.of(url.toString()));
  }

  /** The files that are neither the weights nor the cache's own. */
  List<Path> otherFiles() throws IOException {
    try (Stream<Path> entries = Files.list(path)) {
      return entries
          .filter(entry -> !entry.getFileName().toString().startsWith("."))
          .filter(entry -> !entry.equals(weights()) && Files.isRegularFile(entry))
          .sorted()
          .toList();
    }
  }

  void admitCopyOf(Path candidate) throws IOException {
    admitByMoving(Files.copy(candidate, newScratch().resolve("weights")));
  }

  /** Makes {@code content} the weights, if it is right. Reads at most one byte too many. */
  void admit(InputStream content) throws IOException {
    Path candidate = newScratch().resolve("weights");
    try (FileChannel out =
        FileChannel.open(candidate, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      out.transferFrom(Channels.newChannel(content), 0, file.bytes() + 1);
    }
    admitByMoving(candidate);
  }

  void admitByMoving(Path candidate) throws IOException {
    if (Files.size(candidate) != file.bytes()) {
      throw new IOException("the file does not have the expected " + file.bytes() + " bytes");
    }
    requireHash(candidate, file.sha256());
    byte[] stamp = stampOf(candidate);
    publish(candidate, weights());
    keep(stamp);
  }

  /** Needs no lock, and no right to write if the content is there already. */
  Path put(String name, byte[] content) throws IOException {
    Path target = path.resolve(name);
    if (!holds(target, content)) {
      Path draft = Files.createDirectories(path).resolve(".draft-" + UUID.randomUUID());
      try {
        publish(Files.write(draft, content), target);
      } finally {
        Files.deleteIfExists(draft);
      }
    }
    return target;
  }

  static void requireHash(Path candidate, String expected) throws IOException {
    String found = Sha256.of(candidate);
    if (!found.equals(expected)) {
      throw new IOException("the SHA-256 is " + found + ", not the expected " + expected);
    }
  }

  /** Flushes first, so that a power cut cannot leave the name without the content. */
  private static void publish(Path draft, Path target) throws IOException {
    try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
    Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
  }

  private static boolean holds(Path target, byte[] content) throws IOException {
    return Files.isRegularFile(target)
        && Files.isReadable(target)
        && Files.size(target) == content.length
        && Arrays.equals(Files.readAllBytes(target), content);
  }

  private String stampName() {
    return "." + file.name() + ".checked";
  }

  private static byte[] stampOf(Path weights) throws IOException {
    BasicFileAttributes seen = Files.readAttributes(weights, BasicFileAttributes.class);
    return (seen.size() + " " + seen.lastModifiedTime() + "\n").getBytes(StandardCharsets.UTF_8);
  }

  private void keep(byte[] stamp) {
    try {
      put(stampName(), stamp);
    } catch (IOException e) {
      LOG.debug("The cache is read-only, so {} is hashed on every use", weights(), e);
    }
  }

  private void sweep(String prefix) {
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(path, prefix + "*")) {
      for (Path entry : entries) {
        try (Stream<Path> tree = Files.walk(entry)) {
          for (Path litter : tree.sorted(Comparator.reverseOrder()).toList()) {
            Files.deleteIfExists(litter);
          }
        }
      }
    } catch (IOException | UncheckedIOException e) {
      LOG.debug("Cannot tidy {}", path, e);
    }
  }
}
