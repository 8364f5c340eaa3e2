package io.stemline.cli;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import picocli.CommandLine.IVersionProvider;

/** The versions of Stemline and its main dependencies. */
final class Versions implements IVersionProvider {
  static Map<String, String> all() {
    Properties built = new Properties();
    try (InputStream in = Versions.class.getResourceAsStream("versions.properties")) {
      built.load(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Map<String, String> versions = new LinkedHashMap<>();
    versions.put("stemline", built.getProperty("stemline"));
    // A build outside a Git checkout leaves the placeholder unfilled.
    String commit = built.getProperty("commit");
    String changed = Boolean.parseBoolean(built.getProperty("dirty")) ? "-modified" : "";
    versions.put("commit", commit.startsWith("$") ? "unknown" : commit + changed);
    for (String name :
        List.of("beam", "flink", "onnxruntime", "ffmpeg", "hadoop", "parquet", "duckdb")) {
      versions.put(name, built.getProperty(name));
    }
    versions.put("java", System.getProperty("java.version"));
    return versions;
  }

  @Override
  public String[] getVersion() {
    return all().entrySet().stream()
        .map(entry -> entry.getKey() + " " + entry.getValue())
        .toArray(String[]::new);
  }
}
