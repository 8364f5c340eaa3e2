package io.stemline.separation.weights;

import static io.stemline.separation.DescriptorChecks.require;

import java.io.Serializable;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One location from which a weights file can be downloaded.
 *
 * @param url for {@link Kind#URL}: an http or https address
 * @param requirement for {@link Kind#PYPI}: {@code name==version}
 * @param sha256 the hash of the download itself
 * @param member the file's path inside the wheel or archive; null when the download is the file
 */
public record DownloadSource(
    Kind kind,
    @Nullable String url,
    @Nullable String requirement,
    @Nullable String sha256,
    @Nullable String member)
    implements Serializable {

  /** The ways to download, as {@code STEMLINE_DOWNLOADS} names them in lower case. */
  public enum Kind {
    PYPI,
    URL
  }

  /** Rejects invalid values with an {@link IllegalArgumentException}. */
  public DownloadSource {
    require(kind != null, "a source needs a kind: pypi or url");
    if (kind == Kind.PYPI) {
      require(url == null, "a pypi source takes no url");
      require(
          requirement != null
              && requirement.matches("[A-Za-z0-9][A-Za-z0-9._-]*==[0-9][A-Za-z0-9.!+]*"),
          "a pypi source needs a requirement of the form name==version");
      require(member != null, "a pypi source needs a member: the file's path inside the wheel");
    } else {
      require(requirement == null, "a url source takes no requirement");
      require(
          url != null && isWebAddress(url),
          "a url source needs an http or https url, with no user name or password in it");
    }
    if (sha256 != null) {
      WeightFile.requireSha256(sha256);
    }
    require(
        member == null || isInnerPath(member),
        "member must be a relative path inside the archive, not \"" + member + "\"");
    CheckpointDetector.requireNone(url == null ? "" : url.replaceFirst("[?#].*", ""));
    CheckpointDetector.requireNone(member == null ? "" : member);
  }

  /**
   * The source as shown in messages. The URL's query is omitted, because it may contain a token.
   */
  public String displayName() {
    return url == null ? "the PyPI wheel " + requirement : url.replaceFirst("[?#].*", "");
  }

  static boolean isWebAddress(String url) {
    try {
      URI uri = new URI(url);
      return url.matches("(?i)https?://.*")
          && uri.getHost() != null
          && uri.getUserInfo() == null
          && uri.getPort() <= 0xFFFF;
    } catch (URISyntaxException e) {
      return false;
    }
  }

  private static boolean isInnerPath(String path) {
    List<String> names = List.of(path.split("/", -1));
    return !names.contains("") && !names.contains("..");
  }
}
