package io.stemline.core.storage;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import software.amazon.awssdk.services.s3.model.EncodingType;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.S3Object;

/**
 * Lists a bucket's keys page by page. Bulk lookups skip the pages that contain no requested key.
 */
record S3Listing(S3Bucket bucket, int pageKeys) {
  /** S3 sorts keys by their UTF-8 bytes. Java's string order differs above U+FFFF. */
  private static final Comparator<String> KEY_ORDER =
      (a, b) ->
          Arrays.compareUnsigned(
              a.getBytes(StandardCharsets.UTF_8), b.getBytes(StandardCharsets.UTF_8));

  /** Sorts after nearly every character, and is accepted by every S3 implementation. */
  private static final char HIGH_CHAR = 0xFFFD;

  S3Listing(S3Bucket bucket) {
    this(bucket, Math.min(1000, bucket.conf().getInt("fs.s3a.paging.maximum", 1000)));
  }

  static boolean isFile(S3Object object) {
    return !object.key().endsWith("/");
  }

  StoredFile describe(S3Object object) {
    return new StoredFile(
        bucket.root().resolve(object.key()), object.size(), S3Bucket.versionOf(object.eTag()));
  }

  ListObjectsV2Request.Builder request(String prefix) {
    // XML cannot carry every character of a key.
    return bucket
        .requests()
        .newListObjectsV2RequestBuilder(prefix, null, pageKeys)
        .encodingType(EncodingType.URL);
  }

  ListObjectsV2Response page(ListObjectsV2Request.Builder builder) throws IOException {
    ListObjectsV2Request request = builder.build();
    return bucket.call(
        bucket.root().resolve(request.prefix()),
        () -> {
          ListObjectsV2Response page = bucket.client().listObjectsV2(request);
          // The SDK reads a reply with no body as an empty listing.
          if (page.isTruncated() == null
              || (page.isTruncated() && page.nextContinuationToken() == null)) {
            throw new IOException("the listing in the reply is incomplete");
          }
          return page;
        });
  }

  Map<Location, StoredFile> statAll(Collection<Location> files) throws IOException {
    NavigableSet<String> wanted = new TreeSet<>(KEY_ORDER);
    files.forEach(file -> wanted.add(S3Bucket.keyOf(file)));
    Map<Location, StoredFile> found = new HashMap<>();
    walk(
        wanted,
        last -> Optional.ofNullable(wanted.higher(last)).map(S3Listing::justBefore),
        object -> {
          if (wanted.contains(object.key())) {
            StoredFile file = describe(object);
            found.put(file.location(), file);
          }
        });
    return found;
  }

  Map<Location, List<StoredFile>> filesOfAll(Collection<Location> folders) throws IOException {
    NavigableMap<String, List<StoredFile>> byPrefix = new TreeMap<>(KEY_ORDER);
    Map<Location, List<StoredFile>> found = new HashMap<>();
    for (Location folder : folders) {
      found.put(
          folder, byPrefix.computeIfAbsent(S3Bucket.prefixOf(folder), key -> new ArrayList<>()));
    }
    NavigableSet<String> wanted = byPrefix.navigableKeySet();
    walk(
        wanted,
        last ->
            Stream.concat(
                    resumeKeyInEnclosingFolder(wanted, last).stream(),
                    Stream.ofNullable(wanted.higher(last)).map(S3Listing::justBefore))
                .min(KEY_ORDER),
        object -> {
          List<StoredFile> files = byPrefix.get(folderOf(object.key()));
          if (files != null) {
            files.add(describe(object));
          }
        });
    return found;
  }

  /**
   * Lists under the common prefix of {@code wanted}.
   *
   * @param resume maps a page's last key to the key after which the listing continues, or to empty
   *     if no more keys are needed
   */
  private void walk(
      NavigableSet<String> wanted,
      Function<String, Optional<String>> resume,
      Consumer<S3Object> visitor)
      throws IOException {
    if (wanted.isEmpty()) {
      return;
    }
    String prefix = commonPrefix(wanted.first(), wanted.last());
    String start = justBefore(wanted.first());
    var request =
        request(prefix).startAfter(!start.isEmpty() && start.startsWith(prefix) ? start : null);
    while (true) {
      ListObjectsV2Response page = page(request);
      page.contents().stream().filter(S3Listing::isFile).forEach(visitor);
      if (!page.isTruncated()) {
        return;
      }
      request = request(prefix).continuationToken(page.nextContinuationToken());
      if (!page.contents().isEmpty()) {
        String last = page.contents().get(page.contents().size() - 1).key();
        Optional<String> next = resume.apply(last);
        if (next.isEmpty()) {
          return;
        }
        if (KEY_ORDER.compare(next.get(), last) > 0) {
          request = request(prefix).startAfter(next.get());
        }
      }
    }
  }

  /**
   * The key after which the nearest requested folder that contains {@code key} may have more direct
   * children.
   */
  private static Optional<String> resumeKeyInEnclosingFolder(Set<String> wanted, String key) {
    String resume = key;
    for (String folder = folderOf(key); !wanted.contains(folder); ) {
      if (folder.isEmpty()) {
        return Optional.empty();
      }
      resume = folder + HIGH_CHAR;
      folder = folderOf(folder.substring(0, folder.length() - 1));
    }
    return Optional.of(resume);
  }

  private static String folderOf(String key) {
    return key.substring(0, key.lastIndexOf('/') + 1);
  }

  /** A string that sorts just before {@code key}, so that almost no keys lie between the two. */
  private static String justBefore(String key) {
    if (key.isEmpty()) {
      return key;
    }
    int last = key.codePointBefore(key.length());
    String prefix = key.substring(0, key.length() - Character.charCount(last));
    return last > ' ' && last <= '~' ? prefix + (char) (last - 1) + HIGH_CHAR : prefix;
  }

  private static String commonPrefix(String first, String last) {
    int length = Arrays.mismatch(first.toCharArray(), last.toCharArray());
    if (length < 0) {
      return first;
    }
    boolean splitsPair = length > 0 && Character.isHighSurrogate(first.charAt(length - 1));
    return first.substring(0, splitsPair ? length - 1 : length);
  }
}
