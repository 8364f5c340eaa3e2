package io.stemline.separation.weights;

import java.net.URI;
import java.util.Map;
import java.util.Optional;

/** Applies {@code HF_ENDPOINT} and {@code HF_TOKEN}. No message repeats their values. */
final class HuggingFace {
  private static final String HUB = "https://huggingface.co/";

  /** Ends in a slash, so that a prefix match cannot accept another host, port or folder. */
  private final String endpoint;

  private final String token;

  HuggingFace(Map<String, String> environment) {
    String mirror = environment.getOrDefault("HF_ENDPOINT", "").strip();
    this.endpoint = mirror.isEmpty() ? HUB : mirror.replaceFirst("/*$", "/");
    this.token = environment.getOrDefault("HF_TOKEN", "").strip();
  }

  /** The source at the mirror, if it is on Hugging Face and a mirror is set. */
  DownloadSource mirrored(DownloadSource source) throws PermanentException {
    String url = source.url();
    if (url == null || !startsWith(url, HUB)) {
      return source;
    }
    if (!DownloadSource.isWebAddress(endpoint) || endpoint.matches(".*[?#].*")) {
      throw new PermanentException(
          "HF_ENDPOINT must have the form http[s]://host[:port][/path], with spaces written as %20");
    }
    return new DownloadSource(
        source.kind(),
        endpoint + url.substring(HUB.length()),
        null,
        source.sha256(),
        source.member());
  }

  /** The {@code Authorization} header, if there is a token and the address is the endpoint's. */
  Optional<String> authorization(URI url) throws PermanentException {
    if (token.isEmpty() || !serves(url)) {
      return Optional.empty();
    }
    // The JDK would refuse such a header with a message that holds the token.
    if (!token.matches("\\p{Graph}+")) {
      throw new PermanentException("HF_TOKEN must be one word of printable ASCII characters");
    }
    return Optional.of("Bearer " + token);
  }

  /** What to do after HTTP 401 or 403, if the download began at the endpoint. */
  Optional<String> accessAdvice(URI url, boolean redirected) {
    if (!serves(url)) {
      return Optional.empty();
    }
    if (redirected) {
      return Optional.of(
          "HF_TOKEN is never sent along a redirect. If the repository or the mirror has moved, use its new address");
    }
    return Optional.of(
        token.isEmpty()
            ? "Set HF_TOKEN to an access token that can read the repository"
            : "Check that HF_TOKEN is valid, and that its account has access to the repository");
  }

  private boolean serves(URI url) {
    // An endpoint with no host, such as "https:/", would be the start of every address.
    return DownloadSource.isWebAddress(endpoint)
        && startsWith(url.normalize().toString(), URI.create(endpoint).normalize().toString());
  }

  private static boolean startsWith(String url, String prefix) {
    return url.regionMatches(true, 0, prefix, 0, prefix.length());
  }
}
