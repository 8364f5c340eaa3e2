package io.stemline.weights;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Tries a file's sources in the order that {@code STEMLINE_DOWNLOADS} allows. */
final class Downloads {
  static final long NO_LIMIT = Long.MAX_VALUE - 1;

  /** Checks a downloaded file, and moves it away if it is right. */
  interface Receiver {
    void take(Path candidate) throws IOException;
  }

  /** A file to get, in a folder whose lock the caller holds. */
  record Order(List<Source> sources, long limitBytes, WorkFolder folder, Receiver receiver) {}

  private final List<Source.Kind> allowed;
  private final HuggingFace hub;
  private final UrlDownload web;
  private final PipDownload pip;

  Downloads(Map<String, String> environment) {
    this.allowed = CacheSettings.downloads(environment);
    this.hub = new HuggingFace(environment);
    this.web = new UrlDownload(environment);
    this.pip = new PipDownload(environment);
  }

  /** How a user gets a source on another machine. */
  static String byHand(Source source) {
    return source.requirement() == null
        ? source.shown()
        : "the wheel from: " + PipDownload.commandLine(source.requirement());
  }

  /** Returns whether the receiver took a file. */
  boolean fetch(Order order, DownloadListener listener, Attempts tried) throws IOException {
    for (Source published : inOrder(order.sources())) {
      Source source = published;
      try {
        source = hub.mirrored(published);
        download(source, order, listener);
        return true;
      } catch (IOException e) {
        if (Thread.currentThread().isInterrupted()) {
          throw e;
        }
        tried.note(source.shown(), Attempts.reason(e));
        if (WeightCache.mayPass(e)) {
          tried.noteOutage();
        }
      }
    }
    for (Source source : order.sources()) {
      if (!allowed.contains(source.kind())) {
        tried.note(source.shown(), "STEMLINE_DOWNLOADS does not allow it");
      }
    }
    return false;
  }

  private List<Source> inOrder(List<Source> sources) {
    return allowed.stream().flatMap(k -> sources.stream().filter(s -> s.kind() == k)).toList();
  }

  private void download(Source source, Order order, DownloadListener listener) throws IOException {
    if (source.kind() == Source.Kind.PYPI) {
      String requirement = Objects.requireNonNull(source.requirement());
      unpack(pip.download(requirement, order.folder().newScratch(), listener), source, order);
      return;
    }
    URI url = URI.create(Objects.requireNonNull(source.url()));
    Path partial = order.folder().partialDownload(url);
    long limitBytes = source.member() == null ? order.limitBytes() : NO_LIMIT;
    // What an earlier run left may be wrong, so a resumed download gets a second chance.
    for (boolean resumed = Files.exists(partial); ; resumed = false) {
      web.download(url, partial, limitBytes, listener);
      try {
        unpack(partial, source, order);
        return;
      } catch (LastingException e) {
        if (!resumed) {
          throw e;
        }
      } finally {
        UrlDownload.discard(partial);
      }
    }
  }

  /** The whole download is here, so no fault in it is the network's. */
  private static void unpack(Path download, Source source, Order order) throws LastingException {
    try {
      if (source.sha256() != null) {
        CacheFolder.requireHash(download, source.sha256());
      }
      if (source.member() == null) {
        order.receiver().take(download);
      } else {
        Archive.read(
            download,
            List.of(source.member()),
            content -> order.receiver().take(order.folder().spool(content, order.limitBytes())));
      }
    } catch (IOException e) {
      throw new LastingException(Attempts.reason(e), e);
    }
  }
}
