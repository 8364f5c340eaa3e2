package io.stemline.separation.weights;

import java.io.IOException;
import java.net.Authenticator;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Applies {@code https_proxy}, {@code http_proxy}, {@code all_proxy} and {@code no_proxy}. */
final class Proxies {
  private static final String TUNNEL_SCHEMES = "jdk.http.auth.tunneling.disabledSchemes";
  private static final Pattern ADDRESS =
      Pattern.compile(
          "(?:http://)?(?!.*://)(?:(?<user>[^:/]*)(?::(?<password>.*))?@)?"
              + "(?<host>[\\w.-]+|\\[[\\p{XDigit}:]+])(?::(?<port>\\d{1,5}))?/?");

  private final Map<String, String> environment;

  Proxies(Map<String, String> environment) {
    this.environment = Map.copyOf(environment);
  }

  /** Returns an unopened connection. If no proxy variable applies, the JVM's settings are used. */
  HttpURLConnection connectionTo(URI url) throws IOException {
    if (isExempt(url)) {
      return (HttpURLConnection) url.toURL().openConnection(Proxy.NO_PROXY);
    }
    String own = url.getScheme().toLowerCase(Locale.ROOT) + "_proxy";
    String name = variable(own).isEmpty() ? "all_proxy" : own;
    if (variable(name).isEmpty()) {
      return (HttpURLConnection) url.toURL().openConnection();
    }
    Matcher address = ADDRESS.matcher(variable(name));
    if (!address.matches()) {
      throw malformed(name);
    }
    try {
      return through(address, url);
    } catch (IllegalArgumentException e) {
      throw malformed(name);
    }
  }

  /** Neither the value nor a cause is repeated, since they may hold a password. */
  private static IOException malformed(String name) {
    return new PermanentException(name + " must have the form http://[user:password@]host:port");
  }

  private static HttpURLConnection through(Matcher address, URI url) throws IOException {
    int port = Integer.parseInt(Objects.requireNonNullElse(address.group("port"), "80"));
    Proxy proxy =
        new Proxy(Proxy.Type.HTTP, InetSocketAddress.createUnresolved(address.group("host"), port));
    String user = address.group("user");
    if (user == null) {
      return (HttpURLConnection) url.toURL().openConnection(proxy);
    }
    // Java sends no password to https tunnels unless this is set before its first connection.
    System.getProperties().putIfAbsent(TUNNEL_SCHEMES, "");
    String password = Objects.requireNonNullElse(address.group("password"), "");
    PasswordAuthentication login =
        new PasswordAuthentication(unescape(user), unescape(password).toCharArray());
    HttpURLConnection connection = (HttpURLConnection) url.toURL().openConnection(proxy);
    connection.setAuthenticator(
        new Authenticator() {
          @Override
          protected @Nullable PasswordAuthentication getPasswordAuthentication() {
            return getRequestorType() == RequestorType.PROXY ? login : null;
          }
        });
    return connection;
  }

  private static String unescape(String text) {
    return URLDecoder.decode(text.replace("+", "%2B"), StandardCharsets.UTF_8);
  }

  private boolean isExempt(URI url) {
    String host = "." + url.getHost().toLowerCase(Locale.ROOT);
    for (String entry : variable("no_proxy").toLowerCase(Locale.ROOT).split("[,\\s]+", -1)) {
      String suffix = "." + entry.replaceFirst("^\\*?\\.", "");
      if (entry.equals("*")
          || host.endsWith(suffix)
          || (host + ":" + url.getPort()).endsWith(suffix)) {
        return true;
      }
    }
    return false;
  }

  private String variable(String name) {
    String upperCase = environment.getOrDefault(name.toUpperCase(Locale.ROOT), "");
    return environment.getOrDefault(name, upperCase).strip();
  }
}
