package io.stemline.separation.render;

import io.stemline.audio.codec.Encoding;

/** What to do about samples beyond full scale. */
public enum ClipMode {
  /** Turn all of the track's stems down alike, if the format would clip them. */
  RESCALE,
  /** Cut them off at full scale, in any format. */
  CLAMP,
  /** Leave them. A format that cannot hold them still saturates. */
  NONE;

  /** The gain that all of a track's stems share, given the largest peak among them. */
  float gain(Encoding encoding, float peak) {
    // Rounded down, so that the loudest sample does not land just above the ceiling.
    return this == RESCALE && peak > encoding.ceiling()
        ? Math.nextDown(encoding.ceiling() / peak)
        : 1;
  }

  /** The magnitude at which samples are cut off. */
  float ceiling(Encoding encoding) {
    return this == CLAMP ? Math.min(1, encoding.ceiling()) : encoding.ceiling();
  }
}
