package io.stemline.separation.weights;

import io.stemline.core.serialization.Sha256;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.jspecify.annotations.Nullable;

/** A small file of weights, bare and packed. */
final class Weights {
  static final byte[] CONTENT = noise(1);
  static final byte[] WRONG = noise(2);
  static final String MEMBER = "nets/net.bin";

  private Weights() {}

  static WeightFile from(DownloadSource... sources) {
    return new WeightFile("net.bin", CONTENT.length, Sha256.of(CONTENT), List.of(sources));
  }

  static DownloadSource url(String url) {
    return new DownloadSource(DownloadSource.Kind.URL, url, null, null, null);
  }

  static DownloadSource pypi(@Nullable String sha256) {
    return new DownloadSource(
        DownloadSource.Kind.PYPI, null, "stemline-fixture==1.0", sha256, MEMBER);
  }

  static Path folderIn(Path home) throws IOException {
    return Files.createDirectories(home.resolve("models").resolve(Sha256.of(CONTENT)));
  }

  static byte[] tarGz(String name, byte[] content) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(new GZIPOutputStream(bytes))) {
      tar.putArchiveEntry(new TarArchiveEntry("./checkpoint"));
      tar.closeArchiveEntry();
      TarArchiveEntry entry = new TarArchiveEntry(name);
      entry.setSize(content.length);
      tar.putArchiveEntry(entry);
      tar.write(content);
      tar.closeArchiveEntry();
    }
    return bytes.toByteArray();
  }

  static byte[] wheel() throws IOException {
    Map<String, String> metadata =
        Map.of(
            "METADATA",
                "Metadata-Version: 2.1\nName: stemline-fixture\nVersion: 1.0\n"
                    + "Requires-Python: <3\nRequires-Dist: absent\n",
            "WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "RECORD", "");
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, String> file : metadata.entrySet()) {
        zip.putNextEntry(new ZipEntry("stemline_fixture-1.0.dist-info/" + file.getKey()));
        zip.write(file.getValue().getBytes(StandardCharsets.UTF_8));
      }
      zip.putNextEntry(new ZipEntry(MEMBER));
      zip.write(CONTENT);
    }
    return bytes.toByteArray();
  }

  private static byte[] noise(long seed) {
    byte[] bytes = new byte[200_000];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }
}
