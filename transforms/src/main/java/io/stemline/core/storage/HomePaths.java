package io.stemline.core.storage;

import io.stemline.core.error.UsageException;
import java.nio.file.Files;
import java.util.function.Consumer;

/**
 * Expands a leading {@code ~} in a path that no shell has expanded.
 *
 * @param home the user's home folder
 * @param base the folder that relative paths start from
 */
public record HomePaths(String home, Location base, Consumer<String> warnings) {
  /** Uses the home folder of this process's user. */
  public static HomePaths from(Location base, Consumer<String> warnings) {
    // Java's user.home ignores $HOME, which is what a shell expands.
    String home = System.getenv().getOrDefault("HOME", "");
    return new HomePaths(
        home.isEmpty() ? System.getProperty("user.home", "") : home, base, warnings);
  }

  /**
   * Replaces the {@code ~} of {@code ~} or {@code ~/PATH}. Release 0.1.0 took it for a folder's
   * name, so a path that exists in such a folder is kept, with a warning. Otherwise an upgraded job
   * would separate its whole catalog again into a second output.
   *
   * @param name the option or key that has the path
   * @throws UsageException if it is unclear which folder the path means
   */
  public String expand(String name, String path) {
    if (path.matches("(?s)~[a-z_][\\w.-]*/.*") && !exists(path.substring(0, path.indexOf('/')))) {
      throw new UsageException(
          "%s is %s, but ~USER is not expanded. Write the full path, or ./%2$s for a folder with that name."
              .formatted(name, path));
    }
    if (!path.equals("~") && !path.startsWith("~/")) {
      return path;
    }
    // A glob is looked up by the folder that it searches.
    String fixed = exists(path) ? path : path.replaceFirst("(?s)/[^/]*[*?\\[{].*", "");
    if (!exists(fixed)) {
      return inHome(name, path);
    }
    Location literal = Location.parse(fixed, base);
    if (home.startsWith("/") && exists(inHome(name, fixed))) {
      throw new UsageException(
          "%s is %s, which could mean %s or %s, because there is a folder named ~. Write the full path of the one that you mean."
              .formatted(name, path, inHome(name, fixed), literal));
    }
    warnings.accept(
        "%s is %s. Using the existing %s, which is in a folder named ~. Move it to your home folder, or write ./%2$s to keep it there."
            .formatted(name, path, literal));
    return "./" + path;
  }

  private String inHome(String name, String path) {
    // The home folder is "?" for a container's user who has no account.
    if (!home.startsWith("/")) {
      throw new UsageException(
          "%s is %s, but the home folder is unknown. Set HOME, or write the full path."
              .formatted(name, path));
    }
    return home + path.substring(1);
  }

  private boolean exists(String path) {
    // The code that uses the path reports a NUL character.
    if (path.indexOf('\0') >= 0) {
      return false;
    }
    Location location = Location.parse(path, base);
    return location.isLocal() && Files.exists(location.toPath());
  }
}
