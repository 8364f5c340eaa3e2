package io.stemline.separation.weights;

import static io.stemline.separation.weights.DownloadListener.SILENT;
import static io.stemline.separation.weights.Weights.CONTENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HuggingFaceTest {
  private static final String PATH = "/owner/repo/resolve/abc/net.bin";
  private static final String PUBLISHED = "https://huggingface.co" + PATH;
  private static final String TOKEN = "hf_secret";

  @TempDir Path home;
  private LoopbackServer mirror;
  private LoopbackServer other;

  @BeforeEach
  void start() throws IOException {
    mirror = new LoopbackServer();
    other = new LoopbackServer();
  }

  @AfterEach
  void stop() {
    mirror.close();
    other.close();
  }

  @ParameterizedTest
  @CsvSource({"'', ''", "/, ''", "/api/hub, /api/hub", "/api/hub//, /api/hub"})
  void theMirrorReplacesTheHubAndGetsTheToken(String written, String prefix) {
    mirror.serving(prefix + PATH, CONTENT);
    assertThat(fetch(PUBLISHED, mirror.origin() + written, TOKEN + "\n")).hasBinaryContent(CONTENT);
    assertThat(mirror.authorizations).containsExactly("Bearer " + TOKEN);
  }

  @Test
  void theTokenFollowsNoRedirectEvenOnItsOwnHost() {
    mirror.redirecting(PATH, "/moved");
    mirror.redirecting("/moved", other.redirecting("/cdn", mirror.serving("/back", CONTENT)));
    assertThat(fetch(PUBLISHED, mirror.origin(), TOKEN)).hasBinaryContent(CONTENT);
    assertThat(mirror.authorizations).containsExactly("Bearer " + TOKEN, "none", "none");
    assertThat(other.authorizations).containsExactly("none");
  }

  @Test
  void otherSourcesKeepTheirAddressAndGetNoToken() {
    assertThat(fetch(other.serving(PATH, CONTENT), mirror.origin(), TOKEN))
        .hasBinaryContent(CONTENT);
    assertThat(other.authorizations).containsExactly("none");
    assertThat(mirror.authorizations).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "'', https://huggingface.co/a, true",
    "'', https://HuggingFace.co/a, true",
    "'', http://huggingface.co/a, false",
    "'', https://huggingface.co:8443/a, false",
    "'', https://huggingface.co.example/a, false",
    "'', https://cdn.huggingface.co/a, false",
    "https://mirror.example/hub, https://mirror.example/hub/a, true",
    "https://mirror.example/hub, https://mirror.example/hubs/a, false",
    "https://mirror.example/hub, https://mirror.example/hub/../a, false",
    "https://mirror.example/hub, https://huggingface.co/a, false",
    "https://, https://other.example/a, false"
  })
  void onlyAddressesUnderTheEndpointAreAuthorized(String endpoint, URI url, boolean authorized)
      throws IOException {
    HuggingFace hub = new HuggingFace(Map.of("HF_ENDPOINT", endpoint, "HF_TOKEN", TOKEN));
    assertThat(hub.authorization(url).isPresent()).isEqualTo(authorized);
  }

  @ParameterizedTest
  @CsvSource({
    "401, '', Set HF_TOKEN to",
    "401, hf_secret, Check that HF_TOKEN is valid",
    "403, hf_secret, Check that HF_TOKEN is valid"
  })
  void aRefusalSaysWhatToDo(int status, String token, String advice) {
    String url =
        mirror.on(
            PATH,
            exchange -> {
              exchange.getResponseHeaders().add("WWW-Authenticate", "Bearer realm=\"hub\"");
              exchange.sendResponseHeaders(status, -1);
            });
    assertRefused(
        mirror.origin(), token, url + ": the server answered HTTP " + status + ". " + advice);
    assertThat(mirror.authorizations).containsExactly(token.isEmpty() ? "none" : "Bearer " + token);
  }

  @Test
  void aRefusalAfterARedirectSaysThatNoTokenWasSent() {
    mirror.redirecting(PATH, other.on("/moved", exchange -> exchange.sendResponseHeaders(401, -1)));
    assertRefused(mirror.origin(), TOKEN, "HTTP 401. HF_TOKEN is never sent along a redirect");
  }

  @Test
  void aMalformedTokenIsNeitherSentNorShown() {
    mirror.serving(PATH, CONTENT);
    assertRefused(mirror.origin(), TOKEN + "\nsecond line", "HF_TOKEN must be one word");
    assertThat(mirror.authorizations).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"%s", "ftp://%s", "http://me:secret@%s", "http://%s/?key=secret"})
  void aMalformedEndpointIsRefusedWithoutShowingIt(String form) {
    assertRefused(form.formatted(mirror.address()), TOKEN, "HF_ENDPOINT must have the form");
  }

  private Path fetch(String url, String endpoint, String token) {
    // The proxy keeps a request that was wrongly left at the hub on this machine.
    Map<String, String> environment =
        Map.of("HF_ENDPOINT", endpoint, "HF_TOKEN", token, "https_proxy", other.origin());
    return new WeightCache(home, environment).fetch(Weights.from(Weights.url(url)), SILENT);
  }

  private void assertRefused(String endpoint, String token, String message) {
    assertThatThrownBy(() -> fetch(PUBLISHED, endpoint, token))
        .hasMessageContaining(message)
        .hasMessageNotContaining("secret");
  }
}
