package io.stemline.separation.render;

import io.stemline.audio.codec.Encoding;

/** What to do about samples beyond full scale. */
public enum ClipMode {
  /** Attenuate all stems of the track by the same gain, if the format would clip them. */
  RESCALE,
  /** Clip samples at full scale, in any format. */
  CLAMP,
  /** Leave samples unchanged. A format that cannot represent them still clips. */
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
