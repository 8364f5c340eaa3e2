package io.stemline.separation.weights;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import java.io.IOException;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.security.cert.CertificateException;
import java.util.Objects;
import javax.net.ssl.SSLException;

/** Collects the failed attempts to get a file, so that one error message can list them all. */
final class DownloadAttempts {
  private final StringBuilder lines = new StringBuilder();
  private boolean outage;

  void note(Object place, String error) {
    lines.append("  ").append(place).append(": ").append(error).append('\n');
  }

  /** Records a failed download. After a transient error, a later attempt may succeed. */
  void noteDownloadError(String source, IOException error) {
    note(source, reason(error));
    outage |= WeightCache.isTransient(error);
  }

  JobException failure(String file, String advice) {
    return new JobException(
        "Cannot get the model's weights, " + file + ".\n" + lines + advice, null, outage);
  }

  static String reason(IOException e) {
    if (e instanceof UnknownHostException) {
      return "cannot find the host " + e.getMessage();
    }
    if (e instanceof SSLException && Exceptions.find(e, CertificateException.class).isPresent()) {
      return "the server's certificate is not trusted (%s). If a private authority signed it, set SSL_CERT_FILE to that authority's PEM file"
          .formatted(e.getMessage());
    }
    if (e instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (e instanceof FileAlreadyExistsException) {
      return e.getMessage() + " is not a folder";
    }
    return Objects.requireNonNullElse(e.getMessage(), "it ends too early or cannot be read");
  }
}
