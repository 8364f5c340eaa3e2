package io.stemline.storage;

import java.io.Serializable;

/** How to reach the stores, in a form that travels to the workers. */
public record StorageSettings() implements Serializable {
  /** The storage for every kind of location. */
  public Storage open() {
    return new LocalStorage();
  }
}
