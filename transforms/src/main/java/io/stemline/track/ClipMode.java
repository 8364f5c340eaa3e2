package io.stemline.track;

/** What to do about samples beyond full scale. */
public enum ClipMode {
  /** Turn all of the track's stems down alike, if the format would clip them. */
  RESCALE,
  /** Cut them off at full scale, in any format. */
  CLAMP,
  /** Leave them. A format that cannot hold them still saturates. */
  NONE
}
