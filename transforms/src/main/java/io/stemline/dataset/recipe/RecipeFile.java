package io.stemline.dataset.recipe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Yaml;
import io.stemline.core.storage.HomePaths;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.Serializable;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A recipe, and the text that it was parsed from.
 *
 * @param text the original YAML, which the dataset's card quotes
 */
public record RecipeFile(Recipe recipe, String text) implements Serializable {
  private static final Logger LOG = LoggerFactory.getLogger(RecipeFile.class);

  /**
   * Reads a recipe and the files that it names. Relative paths start from the recipe's folder.
   *
   * @throws UsageException if any of these files is missing or invalid
   */
  public static RecipeFile read(Location file, Storage storage) throws IOException {
    byte[] bytes = bytesOf(file, storage);
    try {
      if (!(Yaml.parse(bytes) instanceof ObjectNode tree)) {
        throw new IllegalArgumentException("it must contain keys, such as format_version: 1");
      }
      FormatVersion.requireKnown(tree.path("format_version").asInt(), Recipe.FORMAT_VERSION, file);
      RecipeSchema.validateAndFill(tree);
      include(tree, file.parent(), storage);
      Recipe recipe = Json.MAPPER.convertValue(tree, Recipe.class);
      RecipeRules.check(recipe);
      return new RecipeFile(recipe, Yaml.decode(bytes));
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          "The recipe %s is not valid: %s.".formatted(file, e.getMessage()), e);
    }
  }

  /** Reads the files that the recipe names, and adds their content to the recipe's tree. */
  private static void include(ObjectNode tree, Location folder, Storage storage)
      throws IOException {
    if (tree.has("submix")) {
      if (tree.has("stems") || tree.has("rest")) {
        throw new IllegalArgumentException("submix cannot be used together with stems or rest");
      }
      tree.setAll(included(tree.get("submix"), folder, storage, SlakhFiles::submix));
    }
    ObjectNode splits = (ObjectNode) tree.get("splits");
    splits.putPOJO("listed", included(splits.get("file"), folder, storage, RecipeFile::splits));
    splits.putPOJO(
        "scores", included(splits.get("duplicates"), folder, storage, SlakhFiles::duplicates));
  }

  /**
   * Parses the file that {@code name} refers to. If the recipe has no such key, parses no entries.
   */
  private static <T> T included(
      @Nullable JsonNode name, Location folder, Storage storage, Function<JsonNode, T> reader)
      throws IOException {
    if (name == null) {
      return reader.apply(Json.MAPPER.createObjectNode());
    }
    String path = HomePaths.from(folder, LOG::warn).expand("A path in the recipe", name.asText());
    Location file = Location.parse(path, folder);
    try {
      JsonNode tree = Yaml.parse(bytesOf(file, storage));
      if (!tree.isObject() || tree.isEmpty()) {
        throw new IllegalArgumentException("there are no keys");
      }
      return reader.apply(tree);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("in " + file + ", " + e.getMessage(), e);
    }
  }

  /**
   * Parses a split file. Its entries are {@code TRACK: SPLIT}, {@code SPLIT: [TRACK, ...]}, or
   * slakh-utils actions.
   */
  private static Map<String, Split> splits(JsonNode tree) {
    Map<String, Split> listed = new TreeMap<>();
    BiConsumer<String, String> put =
        (track, name) -> {
          Split split = Split.named(name).orElse(null);
          if (split == null) {
            throw new IllegalArgumentException(name + " is not train, validation, test or omit");
          }
          if (listed.getOrDefault(track, split) != split) {
            throw new IllegalArgumentException(track + " is in two splits");
          }
          listed.put(track, split);
        };
    for (Map.Entry<String, JsonNode> entry : tree.properties()) {
      JsonNode value = entry.getValue();
      if (value.isArray()) {
        value.forEach(track -> put.accept(track.asText(), entry.getKey()));
      } else {
        String track = entry.getKey();
        put.accept(track, value.isObject() ? SlakhFiles.split(track, value) : value.asText());
      }
    }
    return listed;
  }

  private static byte[] bytesOf(Location file, Storage storage) throws IOException {
    return storage
        .read(file)
        .orElseThrow(
            () -> new UsageException("The recipe needs " + file + ", which is not a file."));
  }
}
