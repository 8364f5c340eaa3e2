package io.stemline.separation.weights;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** Applies {@code SSL_CERT_FILE}, a PEM bundle that is trusted as well as the JVM's trust store. */
final class Certificates {
  private final String file;

  Certificates(Map<String, String> environment) {
    this.file = environment.getOrDefault("SSL_CERT_FILE", "").strip();
  }

  /** The file is read only here, so that an invalid file affects only HTTPS downloads. */
  void applyTo(HttpURLConnection connection) throws IOException {
    if (file.isEmpty() || !(connection instanceof HttpsURLConnection https)) {
      return;
    }
    List<Certificate> trusted = new ArrayList<>(bundle());
    try {
      for (TrustManager manager : managersOf(null)) {
        if (manager instanceof X509TrustManager x509) {
          trusted.addAll(List.of(x509.getAcceptedIssuers()));
        }
      }
      KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (int i = 0; i < trusted.size(); i++) {
        store.setCertificateEntry(Integer.toString(i), trusted.get(i));
      }
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, managersOf(store), null);
      https.setSSLSocketFactory(context.getSocketFactory());
    } catch (GeneralSecurityException e) {
      throw new PermanentException("cannot set up TLS with SSL_CERT_FILE: " + e.getMessage(), e);
    }
  }

  private Collection<? extends Certificate> bundle() throws PermanentException {
    try {
      // PEM is ASCII, so this removes a byte order mark, and the zero bytes of UTF-16.
      byte[] pem =
          Files.readString(Path.of(file), StandardCharsets.ISO_8859_1)
              .replaceAll("[^\\x01-\\x7f]", "")
              .getBytes(StandardCharsets.US_ASCII);
      Collection<? extends Certificate> certificates =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(pem));
      if (certificates.isEmpty()) {
        throw new CertificateException("it is empty");
      }
      return certificates;
    } catch (NoSuchFileException e) {
      throw unusable("does not exist", e);
    } catch (IOException e) {
      throw unusable("cannot be read (" + DownloadAttempts.reason(e) + ")", e);
    } catch (CertificateException e) {
      throw unusable("cannot be parsed (" + e.getMessage() + ")", e);
    }
  }

  private PermanentException unusable(String problem, Exception cause) {
    return new PermanentException(
        "SSL_CERT_FILE is %s, which %s. Set it to a file of PEM certificates, or unset it"
            .formatted(file, problem),
        cause);
  }

  /** A null store means the JVM's default trust store. */
  private static TrustManager[] managersOf(@Nullable KeyStore store)
      throws GeneralSecurityException {
    TrustManagerFactory factory =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    factory.init(store);
    return factory.getTrustManagers();
  }
}
