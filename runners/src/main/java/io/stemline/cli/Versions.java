package io.stemline.cli;

import io.stemline.audio.Ffmpeg;
import io.stemline.inference.OnnxRuntime;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.beam.sdk.util.ReleaseInfo;
import org.apache.flink.runtime.util.EnvironmentInformation;
import picocli.CommandLine.IVersionProvider;

/** The versions of Stemline and of what it stands on. */
final class Versions implements IVersionProvider {
  static Map<String, String> all() {
    Map<String, String> versions = new LinkedHashMap<>();
    versions.put(
        "stemline",
        Objects.toString(Main.class.getPackage().getImplementationVersion(), "unbuilt"));
    versions.put("java", System.getProperty("java.version"));
    versions.put("beam", ReleaseInfo.getReleaseInfo().getSdkVersion());
    versions.put("flink", EnvironmentInformation.getVersion());
    versions.put("onnxruntime", OnnxRuntime.version());
    versions.put("ffmpeg", Ffmpeg.version());
    return versions;
  }

  @Override
  public String[] getVersion() {
    return all().entrySet().stream()
        .map(entry -> entry.getKey() + " " + entry.getValue())
        .toArray(String[]::new);
  }
}
