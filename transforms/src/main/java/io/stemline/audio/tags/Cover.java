package io.stemline.audio.tags;

import java.nio.ByteBuffer;
import java.util.Optional;

/** A JPEG or PNG image. These are the two types that every output format supports. */
public final class Cover {
  /** Every stem gets a copy, so a larger image could take more space than the audio. */
  public static final int MAX_BYTES = 4 << 20;

  /** The picture type of a front cover, in both ID3v2 and FLAC. */
  static final int FRONT = 3;

  private final byte[] image;
  private final boolean png;

  private Cover(byte[] image, boolean png) {
    this.image = image;
    this.png = png;
  }

  /** Detects the type from the content, because taggers often declare the wrong one. */
  public static Optional<Cover> of(ByteBuffer image) {
    int magic = image.remaining() < Integer.BYTES ? 0 : image.slice().getInt();
    boolean png = magic == 0x8950_4e47;
    if (image.remaining() > MAX_BYTES || !(png || magic >>> Byte.SIZE == 0xff_d8ff)) {
      return Optional.empty();
    }
    byte[] copy = new byte[image.remaining()];
    image.slice().get(copy);
    return Optional.of(new Cover(copy, png));
  }

  public byte[] image() {
    return image.clone();
  }

  boolean isPng() {
    return png;
  }

  String mimeType() {
    return png ? "image/png" : "image/jpeg";
  }
}
