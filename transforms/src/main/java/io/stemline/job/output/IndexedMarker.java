package io.stemline.job.output;

/**
 * A copy of a marker with its file's version, so that a listing shows whether the copy is current.
 *
 * @param askedId the id that the entry requested; {@code trackId} may add a suffix to it
 */
public record IndexedMarker(String askedId, String trackId, String version, Marker marker) {
  public String modelId() {
    return marker.track().modelId();
  }
}
