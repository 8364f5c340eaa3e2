package io.stemline.job.plan;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds a file whose path does not exist as it is written. Each component may differ in Unicode
 * normalization, or have percent escapes.
 */
final class PathSpellings {
  private static final Pattern ESCAPES = Pattern.compile("(%\\p{XDigit}{2})++");

  private final Storage storage;
  private final Map<Location, Boolean> folders = new HashMap<>();

  PathSpellings(Storage storage) {
    this.storage = storage;
  }

  /** The file under another spelling. A plain ASCII path has none, and costs no request. */
  Optional<StoredFile> find(Location missing) throws IOException {
    Location root = new Location(missing.isLocal() ? "/" : "s3a://" + missing.bucket());
    return find(root, List.of(missing.path().substring(1).split("/", -1)), missing);
  }

  private Optional<StoredFile> find(Location folder, List<String> names, Location missing)
      throws IOException {
    Set<String> spellings = spellings(names.get(0));
    for (String spelling : spellings) {
      Location next = folder.resolve(spelling);
      Optional<StoredFile> file = Optional.empty();
      if (names.size() == 1) {
        file = next.equals(missing) ? file : storage.stat(next);
      } else if (spellings.size() == 1 || isFolder(next) || storage.stat(next).isPresent()) {
        // An archive is a file that has paths below it.
        file = find(next, names.subList(1, names.size()), missing);
      }
      if (file.isPresent()) {
        return file;
      }
    }
    return Optional.empty();
  }

  private boolean isFolder(Location location) throws IOException {
    Boolean known = folders.get(location);
    if (known == null) {
      known = storage.isFolder(location);
      folders.put(location, known);
    }
    return known;
  }

  /** The literal name comes first. */
  private static Set<String> spellings(String name) {
    Set<String> spellings = new LinkedHashSet<>();
    for (String text : List.of(name, unescaped(name))) {
      spellings.add(text);
      spellings.add(Normalizer.normalize(text, Normalizer.Form.NFC));
      spellings.add(Normalizer.normalize(text, Normalizer.Form.NFD));
    }
    return spellings;
  }

  /** Decodes the escapes, unless the result is not UTF-8 or is not the name of one file. */
  private static String unescaped(String name) {
    String text =
        ESCAPES
            .matcher(name)
            .replaceAll(
                run ->
                    Matcher.quoteReplacement(
                        URLDecoder.decode(run.group(), StandardCharsets.UTF_8)));
    boolean usable =
        text.chars().noneMatch(c -> c == '/' || c == 0 || c == 0xFFFD)
            && !text.equals(".")
            && !text.equals("..");
    return usable ? text : name;
  }
}
