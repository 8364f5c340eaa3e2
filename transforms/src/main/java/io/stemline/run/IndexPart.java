package io.stemline.run;

import io.stemline.format.Json;
import io.stemline.output.KnownMarker;
import io.stemline.output.MarkerIndex;
import io.stemline.storage.Scratch;
import io.stemline.track.Run;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.zip.GZIPOutputStream;

/** One file of a {@link MarkerIndex}. */
public final class IndexPart implements Part<KnownMarker> {
  private final Run run;
  private final Scratch scratch;
  private final Path file;
  private final OutputStream out;

  public IndexPart(Run run) throws IOException {
    this.run = run;
    this.scratch = run.policy().newScratch();
    this.file = scratch.folder().resolve("index");
    this.out = new GZIPOutputStream(Files.newOutputStream(file), 1 << 16);
  }

  @Override
  public void add(KnownMarker known) throws IOException {
    out.write((Json.line(known) + "\n").getBytes(StandardCharsets.UTF_8));
  }

  @Override
  public Tally publish() throws IOException {
    try (scratch) {
      out.close();
      String name = "part-" + UUID.randomUUID() + ".jsonl.gz";
      run.store(file, run.index().folder().resolve(name));
      Tally tally = new Tally();
      tally.indexParts.add(name);
      return tally;
    }
  }

  @Override
  public void close() throws IOException {
    try (scratch) {
      out.close();
    }
  }
}
