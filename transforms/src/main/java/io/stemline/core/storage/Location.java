package io.stemline.core.storage;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.io.IOException;
import java.io.Serializable;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A file or folder: an absolute local path, or {@code s3a://bucket/key}. The text is literal. No
 * character in it is an escape, so {@code #}, {@code ?} and {@code %} are parts of names.
 */
public record Location(@JsonValue String uri) implements Serializable, Comparable<Location> {
  private static final String S3A = "s3a://";
  private static final Pattern SCHEME = Pattern.compile("^([A-Za-z][A-Za-z0-9+.-]*)://");

  /** Takes a URI that is already normalized. For user input, see {@link #parse}. */
  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public Location {
    if (!uri.startsWith("/") && !uri.startsWith(S3A)) {
      throw new IllegalArgumentException("not an absolute location: " + uri);
    }
  }

  /** A local path's location, whatever the process's locale. */
  public static Location of(Path path) {
    return new Location(normalPath(path.toUri().getPath(), true));
  }

  /** Parses user input, relative to the working folder. */
  public static Location parse(String text) {
    return parse(text, of(Path.of("")));
  }

  /**
   * Parses user input: a path, absolute or relative to {@code base}, or a {@code file://}, {@code
   * s3://} or {@code s3a://} URI.
   *
   * @throws IllegalArgumentException for an unsupported scheme
   */
  public static Location parse(String text, Location base) {
    if (text.indexOf('\0') >= 0) {
      throw new IllegalArgumentException("a path cannot contain a NUL character");
    }
    Matcher scheme = SCHEME.matcher(text);
    if (!scheme.find()) {
      return text.startsWith("/")
          ? new Location(normalPath(text, true))
          : base.withPath(normalPath(base.path() + "/" + text, base.isLocal()));
    }
    String rest = text.substring(scheme.end());
    return switch (scheme.group(1).toLowerCase(Locale.ROOT)) {
      case "s3", "s3a" -> parseS3(rest);
      case "file" -> new Location(normalPath(filePath(rest), true));
      default ->
          throw new IllegalArgumentException(
              scheme.group() + " is not supported; use a local path or s3a://");
    };
  }

  private static Location parseS3(String bucketAndKey) {
    int slash = (bucketAndKey + "/").indexOf('/');
    String bucket = bucketAndKey.substring(0, slash);
    if (!bucket.matches("[A-Za-z0-9._-]+")) {
      // The message does not quote the text, which may contain credentials.
      throw new IllegalArgumentException(
          "an S3 location is s3a://bucket/key, with no credentials or port in it");
    }
    return new Location(S3A + bucket).withPath(normalPath(bucketAndKey.substring(slash), false));
  }

  /** Only file URIs use percent-encoding. A URI with invalid escapes is taken literally. */
  private static String filePath(String rest) {
    String path = rest.replaceFirst("^localhost/", "/");
    try {
      return java.net.URLDecoder.decode(path.replace("+", "%2B"), StandardCharsets.UTF_8);
    } catch (IllegalArgumentException e) {
      return path;
    }
  }

  private static String normalPath(String path, boolean local) {
    Deque<String> names = new ArrayDeque<>();
    for (String name : path.split("/", -1)) {
      if (name.equals("..")) {
        if (local) {
          followLink(names);
        }
        names.pollLast();
      } else if (!name.isEmpty() && !name.equals(".")) {
        names.add(name);
      }
    }
    return "/" + String.join("/", names);
  }

  /** Resolves a symbolic link before "..", which refers to the parent of the link's target. */
  private static void followLink(Deque<String> names) {
    Path folder = new Location("/" + String.join("/", names)).toPath();
    if (Files.isSymbolicLink(folder)) {
      try {
        String real = of(folder.toRealPath()).path();
        names.clear();
        Stream.of(real.split("/", -1)).filter(name -> !name.isEmpty()).forEach(names::add);
      } catch (IOException broken) {
        // The link is broken, so the path cannot be resolved through it.
        names.add("..");
      }
    }
  }

  public boolean isLocal() {
    return uri.startsWith("/");
  }

  /** The S3 bucket, or the empty string for a local location. */
  public String bucket() {
    return isLocal() ? "" : uri.substring(S3A.length(), (uri + "/").indexOf('/', S3A.length()));
  }

  /** The part after the bucket, always starting with a slash. */
  public String path() {
    String path = isLocal() ? uri : uri.substring(S3A.length() + bucket().length());
    return path.isEmpty() ? "/" : path;
  }

  /** The last segment of the path. */
  public String name() {
    return path().substring(path().lastIndexOf('/') + 1);
  }

  /** The enclosing folder. A root is its own parent. */
  public Location parent() {
    return withPath(path().substring(0, Math.max(1, path().lastIndexOf('/'))));
  }

  /** The location of {@code names}, joined by slashes and taken literally, below this folder. */
  public Location resolve(String names) {
    return new Location(prefix() + names);
  }

  /** This location's path relative to {@code folder}, or empty if it is not inside that folder. */
  public Optional<String> below(Location folder) {
    String prefix = folder.prefix();
    return uri.startsWith(prefix) && uri.length() > prefix.length()
        ? Optional.of(uri.substring(prefix.length()))
        : Optional.empty();
  }

  /**
   * The local path. It is built from UTF-8 bytes by way of a URI, because under {@code LANG=C} Java
   * cannot make a path from a string that is not ASCII.
   */
  public Path toPath() {
    if (!isLocal()) {
      throw new IllegalStateException("not a local location: " + uri);
    }
    StringBuilder escaped = new StringBuilder("file://");
    for (byte b : uri.getBytes(StandardCharsets.UTF_8)) {
      escaped.append(b == '/' ? "/" : "%" + HexFormat.of().toHexDigits(b));
    }
    return Path.of(URI.create(escaped.toString()));
  }

  private String prefix() {
    return uri.endsWith("/") ? uri : uri + "/";
  }

  private Location withPath(String path) {
    return new Location(isLocal() ? path : S3A + bucket() + (path.equals("/") ? "" : path));
  }

  @Override
  public int compareTo(Location other) {
    return uri.compareTo(other.uri);
  }

  @Override
  public String toString() {
    return uri;
  }
}
