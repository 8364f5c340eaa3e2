package io.stemline.audio.tags;

import io.stemline.audio.container.FileBytes;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * The metadata of FLAC and Opus files. FFmpeg writes the comments, and two things are corrected in
 * the finished file. FFmpeg renames {@code COMMENT} to {@code DESCRIPTION}, which few players show,
 * so it gets a placeholder name. It also writes a FLAC picture only from a decoded video stream, so
 * the picture replaces padding.
 */
public final class VorbisComments {
  /** Has the length of {@code COMMENT}, and sorts first, so that it is in the first Ogg page. */
  private static final String COMMENT_PLACEHOLDER = "\1OMMENT";

  private static final Pattern NAME = Pattern.compile("(?!chapter\\d)[ -<>-}]+");
  private static final int FLAC_PADDING_BYTES = 8192;
  private static final int FLAC_BLOCK_HEADER_BYTES = 4;
  private static final int FLAC_COMMENTS = 42;
  private static final int FLAC_PICTURE = 6;
  private static final int FLAC_LAST_PADDING = 0x81;
  private static final int OGG_CHECKSUM = 22;
  private static final int OGG_SEGMENT_COUNT = 26;
  private static final int OGG_POLYNOMIAL = 0x04c1_1db7;

  private VorbisComments() {}

  /** The comments to give to FFmpeg's FLAC muxer. */
  public static Map<String, String> forFlac(Metadata metadata, int sampleRate) {
    Map<String, String> comments = new TreeMap<>();
    metadata
        .text(sampleRate)
        .forEach(
            (name, value) -> {
              if (name.equals(Field.COMMENT.tag())) {
                comments.put(COMMENT_PLACEHOLDER, value);
              } else if (NAME.matcher(name).matches()) {
                comments.put(name.toUpperCase(Locale.ROOT), value);
              }
            });
    int number = 0;
    for (Chapter chapter : metadata.chapters()) {
      String name = String.format(Locale.ROOT, "CHAPTER%03d", ++number);
      long ms = Math.round(chapter.startS() * 1000);
      comments.put(
          name,
          String.format(
              Locale.ROOT,
              "%02d:%02d:%02d.%03d",
              ms / 3_600_000,
              ms / 60_000 % 60,
              ms / 1000 % 60,
              ms % 1000));
      comments.put(name + "NAME", chapter.title());
    }
    return comments;
  }

  /** The comments to give to FFmpeg's Opus muxer. */
  public static Map<String, String> forOpus(Metadata metadata, int sampleRate) {
    Map<String, String> comments = forFlac(metadata, sampleRate);
    if (metadata.cover() != null) {
      byte[] picture = picture(metadata.cover()).toArray();
      comments.put("METADATA_BLOCK_PICTURE", Base64.getEncoder().encodeToString(picture));
    }
    return comments;
  }

  /** The padding that the FLAC muxer must write, which includes room for the picture. */
  public static int flacPaddingBytes(Metadata metadata) {
    Cover cover = metadata.cover();
    return FLAC_PADDING_BYTES
        + (cover == null ? 0 : FLAC_BLOCK_HEADER_BYTES + picture(cover).size());
  }

  /** Completes a file whose blocks are the stream information, the comments and the padding. */
  public static void completeFlac(SeekableByteChannel file, Metadata metadata) throws IOException {
    FileBytes bytes = new FileBytes(file);
    long comments = FLAC_COMMENTS + FLAC_BLOCK_HEADER_BYTES;
    long padding = comments + (Integer.reverseBytes((int) bytes.uint32(FLAC_COMMENTS)) & 0xff_ffff);
    restoreCommentName(file, bytes, comments);
    if (metadata.cover() != null) {
      Bytes picture = picture(metadata.cover());
      Bytes blocks = new Bytes().bigEndian(FLAC_PICTURE, 1).bigEndian(picture.size(), 3);
      blocks.put(picture).bigEndian(FLAC_LAST_PADDING, 1).bigEndian(FLAC_PADDING_BYTES, 3);
      blocks.writeAt(file, padding);
    }
  }

  /** Completes an Opus file, whose comments start on the second page. */
  public static void completeOpus(SeekableByteChannel file) throws IOException {
    FileBytes bytes = new FileBytes(file);
    long page = pageEnd(bytes, 0);
    long end = pageEnd(bytes, page);
    if (restoreCommentName(file, bytes, pageBody(bytes, page) + "OpusTags".length())) {
      new Bytes().zeros(Integer.BYTES).writeAt(file, page + OGG_CHECKSUM);
      FileBytes changed = new FileBytes(file);
      int checksum = 0;
      for (long at = page; at < end; at++) {
        checksum ^= changed.at(at) << 24;
        for (int bit = 0; bit < Byte.SIZE; bit++) {
          checksum = (checksum << 1) ^ (checksum < 0 ? OGG_POLYNOMIAL : 0);
        }
      }
      new Bytes().littleEndian(checksum, Integer.BYTES).writeAt(file, page + OGG_CHECKSUM);
    }
  }

  private static boolean restoreCommentName(SeekableByteChannel file, FileBytes bytes, long start)
      throws IOException {
    // Skip the vendor's length and name, the number of comments, and the first comment's length.
    long name = start + bytes.uint32(start) + 3 * Integer.BYTES;
    boolean found = bytes.matches(name, COMMENT_PLACEHOLDER);
    if (found) {
      new Bytes().utf8(Field.COMMENT.name()).writeAt(file, name);
    }
    return found;
  }

  private static long pageBody(FileBytes bytes, long page) throws IOException {
    return page + OGG_SEGMENT_COUNT + 1 + bytes.at(page + OGG_SEGMENT_COUNT);
  }

  private static long pageEnd(FileBytes bytes, long page) throws IOException {
    long body = pageBody(bytes, page);
    long end = body;
    for (long segment = page + OGG_SEGMENT_COUNT + 1; segment < body; segment++) {
      end += bytes.at(segment);
    }
    return end;
  }

  /** The description is empty, and zeros mean that the dimensions and colours are not stated. */
  private static Bytes picture(Cover cover) {
    byte[] image = cover.image();
    Bytes block = new Bytes().bigEndian(Cover.FRONT, 4).bigEndian(cover.mimeType().length(), 4);
    return block.utf8(cover.mimeType()).zeros(20).bigEndian(image.length, 4).put(image);
  }
}
