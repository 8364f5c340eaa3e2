package io.stemline.core.storage;

class LocalStorageTest extends StorageContract {
  @Override
  Storage storage() {
    return new StorageSettings().open();
  }

  @Override
  Location folder() {
    return Location.of(scratch.resolve("store"));
  }
}
