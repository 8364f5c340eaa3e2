package io.stemline.catalog.manifest;

/** A manifest whose format makes up the ids, so that a duplicate is renamed and is not an error. */
public interface GeneratesIds extends Manifest {}
