package io.stemline.catalog;

import static io.stemline.testing.Archives.member;
import static io.stemline.testing.Archives.tar;
import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.storage.InputCache;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.job.plan.InputLookup;
import io.stemline.job.plan.WholeFileRanges;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A catalog that has not changed is listed and looked up without opening its audio. */
class QuietCatalogTest {
  @TempDir Path folder;
  private final AtomicInteger opened = new AtomicInteger();

  @Test
  void aTarFileIsReadAgainOnlyAfterItChanges() throws IOException {
    byte[] whole =
        tar(
            member("a.wav", "one"),
            member("a.json", "{\"title\": \"Jóga\"}"),
            member("../b.wav", "unsafe"),
            member("a.wav", "again"),
            member("c.wav", new byte[9000]));
    Path archive = Files.write(folder.resolve("s.tar"), Arrays.copyOf(whole, 8000));
    Found first = list(archive, true);
    assertThat(opened).hasPositiveValue();
    assertThat(first.entries().get(0).labels()).containsEntry("title", "Jóga");
    assertThat(first.ids()).contains("s.tar").doesNotContain("s/c");

    assertThat(list(archive, true)).isEqualTo(first);
    assertThat(opened).hasValue(0);

    Files.write(archive, whole);
    assertThat(list(archive, true).ids()).contains("s/c").doesNotContain("s.tar");
    assertThat(cacheFiles()).hasSize(1);
  }

  @Test
  void aDryRunKeepsNoListingAndADamagedListingIsReplaced() throws IOException {
    Path archive = Files.write(folder.resolve("s.tar"), tar(member("a.wav", "one")));
    Found expected = list(archive, false);
    assertThat(folder.resolve("cache")).doesNotExist();

    list(archive, true);
    Path listing = cacheFiles().get(0);
    byte[] good = Files.readAllBytes(listing);
    for (int at : new int[] {0, good.length / 2, good.length - 6}) {
      byte[] bad = good.clone();
      bad[at] ^= 1;
      Files.write(listing, bad);
      assertThat(list(archive, true)).isEqualTo(expected);
      assertThat(listing).hasBinaryContent(good);
    }
  }

  @Test
  void aHeaderIsReadAgainOnlyAfterItsFileChanges() throws IOException {
    AudioFiles.write(folder.resolve("a.wav"), Signals.noise(1, 8000, 0.2, 1), 8000);
    Path manifest =
        Files.writeString(folder.resolve("m.csv"), "path,offset,duration\na.wav,0,1\na.wav,0,2.5");
    assertThat(widenedIds(manifest)).containsExactly("a", "a@0+2.5");

    assertThat(widenedIds(manifest)).containsExactly("a", "a@0+2.5");
    assertThat(opened).hasValue(0);

    AudioFiles.write(folder.resolve("a.wav"), Signals.noise(1, 20_000, 0.2, 1), 8000);
    assertThat(widenedIds(manifest)).containsExactly("a@0+1", "a");
  }

  private List<String> widenedIds(Path manifest) throws IOException {
    Storage storage = counting(true);
    List<CatalogEntry> rows = InputLookup.all(Found.in(manifest).entries(), storage);
    List<String> ids = new ArrayList<>();
    WholeFileRanges.widenGroup(
        WholeFileRanges.groupOf(rows.get(0)), rows, storage, entry -> ids.add(entry.id()));
    return ids;
  }

  private Found list(Path archive, boolean writable) throws IOException {
    return Found.in(Location.of(archive), Location.of(folder.resolve("out")), counting(writable));
  }

  private List<Path> cacheFiles() throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("cache"))) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  /** Local storage with a cache. It counts, from zero, how often an input is opened. */
  private Storage counting(boolean writable) {
    opened.set(0);
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          if (method.getName().equals("inputCache")) {
            return new InputCache(Location.of(folder.resolve("cache")), writable);
          }
          if (method.getName().startsWith("open")) {
            opened.incrementAndGet();
          }
          try {
            return method.invoke(new LocalStorage(), arguments);
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        };
    return (Storage)
        Proxy.newProxyInstance(
            Storage.class.getClassLoader(), new Class<?>[] {Storage.class}, handler);
  }
}
