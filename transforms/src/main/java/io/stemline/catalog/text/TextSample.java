package io.stemline.catalog.text;

import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The first bytes of a text manifest, decompressed, which are used to detect its format. */
public final class TextSample {
  private static final int HEAD_BYTES = 2 * RecordScanner.MAX_RECORD_BYTES;
  private static final String SYNTAX = "\r\n\t\",;a";
  // ZIP, the old Office container, Parquet, Zstandard, xz, and gzip inside gzip.
  private static final List<String> NOT_TEXT =
      List.of(
          "PK\3\4", "\320\317\21\340", "PAR1\25", "(\265/\375", "\3757zXZ", "BZh91AY", "\37\213");

  private final StoredFile file;
  private final ManifestSettings settings;
  private final boolean gzip;
  private final byte[] bytes;
  private final @Nullable String damage;
  private final TextEncoding encoding;

  private TextSample(
      StoredFile file,
      ManifestSettings settings,
      boolean gzip,
      byte[] bytes,
      @Nullable String damage,
      TextEncoding encoding) {
    this.file = file;
    this.settings = settings;
    this.gzip = gzip;
    this.bytes = bytes;
    this.damage = damage;
    this.encoding = encoding;
  }

  private TextSample(
      StoredFile file,
      ManifestSettings settings,
      boolean gzip,
      byte[] bytes,
      @Nullable String damage) {
    this(file, settings, gzip, bytes, damage, TextEncoding.detect(bytes));
  }

  /**
   * Reads the sample, and chooses the encoding from all of the text. Gzip is detected from the
   * content, because a browser may decompress a file and keep its name.
   *
   * @throws UsageException if the file is not text, or its compression ratio exceeds the limit
   */
  public static TextSample read(StoredFile file, ManifestSettings settings, Storage storage)
      throws IOException {
    TextSample head;
    try (InputStream in =
        new BufferedInputStream(Channels.newInputStream(storage.open(file.location())))) {
      in.mark(2);
      boolean gzip = in.read() == 0x1F && in.read() == 0x8B;
      in.reset();
      head =
          gzip
              ? unpack(file, settings, in)
              : new TextSample(file, settings, false, in.readNBytes(HEAD_BYTES), null);
    }
    String start =
        new String(head.bytes, 0, Math.min(head.bytes.length, 8), StandardCharsets.ISO_8859_1);
    if (NOT_TEXT.stream().anyMatch(start::startsWith)) {
      throw head.usageError(
          "is a workbook, an archive or a Parquet file, not text. Save it as text in UTF-8, plain"
              + " or gzipped, or give it the extension of its real format.");
    }
    return new TextSample(
        file, settings, head.gzip, head.bytes, head.damage, head.chooseEncoding(storage));
  }

  private TextEncoding chooseEncoding(Storage storage) throws IOException {
    String named = settings.encoding();
    if (named != null) {
      TextEncoding chosen = TextEncoding.named(Charset.forName(named), bytes);
      byte[] syntax = SYNTAX.getBytes(StandardCharsets.US_ASCII);
      if (chosen.unitBytes() == 1 && !chosen.decode(syntax).text().equals(SYNTAX)) {
        throw usageError(
            "cannot be read with --encoding %s, which does not extend ASCII. Save it as UTF-8."
                .formatted(named));
      }
      return chosen;
    }
    if (encoding.codePage() == null) {
      return encoding;
    }
    try (InputStream in = isComplete() ? new ByteArrayInputStream(bytes) : openAll(storage)) {
      return LegacyText.guessCodePage(in).map(encoding::withCodePage).orElse(encoding);
    }
  }

  private InputStream openAll(Storage storage) throws IOException {
    InputStream in = Channels.newInputStream(storage.open(file.location()));
    return gzip ? new GzipText(in, file.bytes()) : in;
  }

  private static TextSample unpack(
      StoredFile file, ManifestSettings settings, InputStream compressed) throws IOException {
    try (GzipText text = new GzipText(compressed, file.bytes())) {
      TextSample head =
          new TextSample(file, settings, true, text.readNBytes(HEAD_BYTES), text.damage());
      text.skip(GzipText.ALWAYS_ALLOWED_BYTES);
      if (text.expandsTooFast()) {
        throw head.usageError(
            "exceeds a limit: "
                + GzipText.TOO_LARGE
                + ". If the file is valid, decompress it first.");
      }
      return head;
    }
  }

  public Location location() {
    return file.location();
  }

  public ManifestSettings settings() {
    return settings;
  }

  public TextEncoding encoding() {
    return encoding;
  }

  /** Whether the sample contains the whole file. */
  public boolean isComplete() {
    return bytes.length < HEAD_BYTES;
  }

  /** Why the text ends early within the sample, as a clause. */
  public Optional<String> damage() {
    return Optional.ofNullable(damage);
  }

  public RecordScanner records(RecordScanner.Syntax syntax) {
    int mark = encoding.markBytes();
    InputStream in = new ByteArrayInputStream(bytes, mark, bytes.length - mark);
    return new RecordScanner(new TextWindow(in, encoding, mark), syntax, 1);
  }

  public TextRange all() {
    return from(encoding.markBytes(), 1);
  }

  /** The text from a record's start to the end of the file. */
  public TextRange from(long startByte, long firstLine) {
    return new TextRange(
        file, gzip, startByte, gzip ? TextRange.OPEN_END : file.bytes(), firstLine);
  }

  public UsageException usageError(String predicate) {
    return new UsageException("The manifest " + location() + " " + predicate);
  }
}
