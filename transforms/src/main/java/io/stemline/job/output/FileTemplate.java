package io.stemline.job.output;

import io.stemline.core.error.UsageException;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The value of {@code --filename}: the path of each stem below its model's folder. */
public record FileTemplate(String text) implements Serializable {
  public static final FileTemplate DEFAULT = new FileTemplate("{track}/{stem}.{ext}");

  /** One of the files that a track can have: a stem, or a video with that stem as its audio. */
  public record Output(String stem, String extension) {
    String name() {
      return stem + "." + extension;
    }
  }

  /** The {@code {trackext}} of an input without an extension. An empty folder name is invalid. */
  private static final String NO_EXTENSION = "none";

  /** Stands for any track id. A valid template has no control characters. */
  private static final String ANY_TRACK = "\0";

  private static final Pattern TOKEN =
      Pattern.compile("\\{\\{|\\}\\}|\\{(track|trackext|stem|ext)\\}|\\{[^{}]*\\}?|\\}");
  private static final Pattern JOINED_EXTENSION =
      Pattern.compile(
          "\\{(track|stem)\\}\\p{Alnum}*\\{trackext\\}|\\{trackext\\}\\p{Alnum}*\\{(track|stem)\\}");

  public boolean isDefault() {
    return equals(DEFAULT);
  }

  /** The path of one file. The values are inserted as text, even if they contain braces. */
  public String pathOf(String trackId, String trackExtension, Output output) {
    Map<String, String> values =
        Map.of(
            "track",
            trackId,
            "trackext",
            trackExtension.isEmpty() ? NO_EXTENSION : trackExtension,
            "stem",
            output.stem(),
            "ext",
            output.extension());
    return TOKEN
        .matcher(text)
        .replaceAll(
            token -> {
              if (token.group(1) != null) {
                return Matcher.quoteReplacement(values.get(token.group(1)));
              }
              if (token.group().equals("{{") || token.group().equals("}}")) {
                return token.group().substring(1);
              }
              throw refusal(
                  "%s is not a variable. Use {track}, {trackext}, {stem} and {ext}, and write a brace as {{ or }}"
                      .formatted(token.group()));
            });
  }

  /**
   * Checks that these files of all possible tracks get different paths inside the model's folder.
   *
   * @throws UsageException if they do not
   */
  public void requireSafeFor(List<Output> outputs) {
    if (text.chars().anyMatch(c -> Character.isISOControl(c) || c == '\\')) {
      throw refusal("it contains a backslash or a control character. Separate folders with /");
    }
    for (Output output : outputs) {
      requireValidPath(pathOf(ANY_TRACK, "", output), output);
    }
    if (JOINED_EXTENSION.matcher(text).find()) {
      throw refusal(
          "two tracks could get the same path, because nothing separates {trackext} from the variable beside it. Put a dot between them");
    }
    for (int i = 0; i < outputs.size(); i++) {
      for (Output other : outputs.subList(i + 1, outputs.size())) {
        requireDistinct(outputs.get(i), other);
      }
    }
  }

  private void requireValidPath(String path, Output output) {
    if (path.startsWith("/") || text.startsWith("~/")) {
      throw refusal("it must be relative to the model's folder. Choose the folder with --output");
    }
    for (String name : path.split("/", -1)) {
      if (name.equals("..")) {
        throw refusal("\"..\" could leave the model's folder. Choose the folder with --output");
      }
      if (name.isEmpty() || name.equals(".")) {
        throw refusal("it has a part that is empty or \".\". Remove that part");
      }
      if (name.equalsIgnoreCase(Marker.FILE_NAME)
          || name.equalsIgnoreCase(PendingCommit.FILE_NAME)) {
        throw refusal("Stemline uses the name " + name + " for its own files. Choose another name");
      }
    }
    if (!path.contains(ANY_TRACK)) {
      throw refusal("all tracks would get the same path. Add {track}");
    }
    if (!path.endsWith("." + output.extension())) {
      throw refusal("it does not end with the file's extension. End it with .{ext}");
    }
  }

  /**
   * An id can be any text, so two files are told apart only by what precedes or follows the id.
   * Letter case does not count, because some file systems ignore it.
   */
  private void requireDistinct(Output one, Output other) {
    String first = pathOf(ANY_TRACK, "", one).toLowerCase(Locale.ROOT);
    String second = pathOf(ANY_TRACK, "", other).toLowerCase(Locale.ROOT);
    if (first.equals(second)) {
      throw refusal(
          "%s and %s would get the same path. Add {stem}".formatted(one.name(), other.name()));
    }
    if ((first.startsWith(beforeId(second)) || second.startsWith(beforeId(first)))
        && (first.endsWith(afterId(second)) || second.endsWith(afterId(first)))) {
      throw refusal(
          "%s of one track and %s of another could get the same path. Put \" - \" or \"/\" between {track} and {stem}"
              .formatted(one.name(), other.name()));
    }
  }

  private static String beforeId(String path) {
    return path.substring(0, path.indexOf(ANY_TRACK));
  }

  private static String afterId(String path) {
    return path.substring(path.lastIndexOf(ANY_TRACK) + 1);
  }

  private UsageException refusal(String reason) {
    return new UsageException(
        "--filename is '%s', but %s.".formatted(text.replaceAll("\\p{Cc}", "?"), reason));
  }
}
