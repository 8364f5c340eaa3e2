package io.stemline.job.output;

/**
 * A marker with the version that its file had, so that a listing can show that it still holds.
 *
 * @param askedId the id that the entry asked for, which the track's id may have a suffix on
 */
public record IndexedMarker(String askedId, String trackId, String version, Marker marker) {
  public String modelId() {
    return marker.track().modelId();
  }
}
