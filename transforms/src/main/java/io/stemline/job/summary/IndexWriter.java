package io.stemline.job.summary;

import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Scratch;
import io.stemline.job.Run;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.output.MarkerIndex;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.zip.GZIPOutputStream;

/** Writes one file of a {@link MarkerIndex}. */
public final class IndexWriter implements PartWriter<IndexedMarker> {
  private final Run run;
  private final Scratch scratch;
  private final Path file;
  private final OutputStream out;

  public IndexWriter(Run run) throws IOException {
    this.run = run;
    this.scratch = run.policy().newScratch();
    this.file = scratch.folder().resolve("index");
    this.out = new GZIPOutputStream(Files.newOutputStream(file), 1 << 16);
  }

  @Override
  public void add(IndexedMarker known) throws IOException {
    out.write((Json.line(known) + "\n").getBytes(StandardCharsets.UTF_8));
  }

  @Override
  public RunTotals publish() throws IOException {
    try (scratch) {
      out.close();
      String name = "part-" + UUID.randomUUID() + ".jsonl.gz";
      run.store(file, run.index().folder().resolve(name));
      RunTotals totals = new RunTotals();
      totals.indexParts.add(name);
      return totals;
    }
  }

  @Override
  public void close() throws IOException {
    try (scratch) {
      out.close();
    }
  }
}
