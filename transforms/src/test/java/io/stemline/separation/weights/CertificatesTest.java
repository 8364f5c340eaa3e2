package io.stemline.separation.weights;

import static io.stemline.separation.weights.DownloadListener.SILENT;
import static io.stemline.separation.weights.Weights.CONTENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.stemline.core.error.JobException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CertificatesTest {
  private static final String PASSWORD = "password";

  @TempDir static Path keys;
  private static Site site;
  private static Site misnamed;

  @TempDir Path home;

  /** An HTTPS server with a self-signed certificate, and the address of the weights on it. */
  private record Site(LoopbackServer server, String pem, String url) {
    static Site certifiedFor(String ip) throws Exception {
      Path file = keys.resolve(ip + ".p12");
      List<String> command = new ArrayList<>();
      command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
      command.addAll(List.of("-genkeypair", "-keyalg", "EC", "-alias", "site"));
      command.addAll(List.of("-dname", "CN=" + ip, "-ext", "san=ip:" + ip));
      command.addAll(List.of("-keystore", file.toString(), "-storepass", PASSWORD));
      assertThat(new ProcessBuilder(command).start().waitFor()).isZero();

      KeyStore store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
      KeyManagerFactory managers = KeyManagerFactory.getInstance("PKIX");
      managers.init(store, PASSWORD.toCharArray());
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(managers.getKeyManagers(), null, null);
      LoopbackServer server = LoopbackServer.https(context);
      String body =
          Base64.getMimeEncoder().encodeToString(store.getCertificate("site").getEncoded());
      return new Site(
          server,
          "-----BEGIN CERTIFICATE-----\n" + body + "\n-----END CERTIFICATE-----\n",
          server.serving("/net.bin", CONTENT));
    }
  }

  @BeforeAll
  static void start() throws Exception {
    site = Site.certifiedFor("127.0.0.1");
    misnamed = Site.certifiedFor("127.0.0.2");
  }

  @AfterAll
  static void stop() {
    site.server().close();
    misnamed.server().close();
  }

  @Test
  void aBundleWithCommentsIsTrustedAtTheMirrorAndAfterItsRedirect() throws IOException {
    Path bundle = bundle("# First\n" + misnamed.pem() + "\n# Second\n" + site.pem() + "# End\n");
    site.server().redirecting("/hub/net.bin", site.url());
    site.server().authorizations.clear();
    Map<String, String> environment =
        Map.of(
            "SSL_CERT_FILE",
            bundle.toString(),
            "HF_ENDPOINT",
            site.server().origin() + "/hub",
            "HF_TOKEN",
            "hf_secret");
    WeightFile file = Weights.from(Weights.url(site.server().origin() + "/hub/net.bin"));
    assertThat(new WeightCache(home, environment).fetch(file, SILENT)).hasBinaryContent(CONTENT);
    assertThat(site.server().authorizations).containsExactly("Bearer hf_secret", "none");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE"})
  void aBundleWithAByteOrderMarkIsRead(String charset) throws IOException {
    Path bundle = Files.write(home.resolve("bom.pem"), ("\uFEFF" + site.pem()).getBytes(charset));
    assertThat(fetch(site.url(), bundle + "\r")).hasBinaryContent(CONTENT);
  }

  @Test
  void theTrustStoreOfTheJvmStaysTrusted() throws IOException {
    System.setProperty("javax.net.ssl.trustStore", keys.resolve("127.0.0.1.p12").toString());
    System.setProperty("javax.net.ssl.trustStorePassword", PASSWORD);
    try {
      assertThat(fetch(site.url(), bundle(misnamed.pem()))).hasBinaryContent(CONTENT);
    } finally {
      System.clearProperty("javax.net.ssl.trustStore");
      System.clearProperty("javax.net.ssl.trustStorePassword");
    }
  }

  @Test
  void anUnknownCertificateOrAnotherHostsIsRefused() throws IOException {
    Path bundle = bundle(misnamed.pem());
    assertRefused(site.url(), "", "certificate is not trusted", "set SSL_CERT_FILE");
    assertRefused(site.url(), bundle, "certificate is not trusted");
    assertRefused(misnamed.url(), bundle, "No subject alternative names matching");
  }

  @Test
  void anUnusableFileIsNamedWithItsProblem() throws IOException {
    Path missing = home.resolve("missing.pem");
    assertRefused(site.url(), missing, "SSL_CERT_FILE is " + missing + ", which does not exist");
    assertRefused(site.url(), home, "SSL_CERT_FILE is " + home + ", which cannot be read");
    for (String text : List.of("", "some text\n", site.pem().substring(0, 200))) {
      assertRefused(site.url(), bundle(text), "bundle.pem, which cannot be parsed", "PEM");
    }
  }

  @Test
  void anUnusableFileDoesNotStopPlainHttp() throws IOException {
    try (LoopbackServer plain = new LoopbackServer()) {
      assertThat(fetch(plain.serving("/n", CONTENT), bundle(""))).hasBinaryContent(CONTENT);
    }
  }

  private Path bundle(String text) throws IOException {
    return Files.writeString(home.resolve("bundle.pem"), text);
  }

  private Path fetch(String url, Object bundle) {
    return new WeightCache(home, Map.of("SSL_CERT_FILE", bundle.toString()))
        .fetch(Weights.from(Weights.url(url)), SILENT);
  }

  private void assertRefused(String url, Object bundle, String... message) {
    JobException error = catchThrowableOfType(JobException.class, () -> fetch(url, bundle));
    assertThat(error).hasMessageContainingAll(message);
    assertThat(error.isTransient()).isFalse();
  }
}
