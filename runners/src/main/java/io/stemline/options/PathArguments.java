package io.stemline.options;

import io.stemline.core.storage.HomePaths;
import io.stemline.core.storage.Location;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/** Expands {@code ~} in every argument that is a path, from the command line or a job file. */
public final class PathArguments {
  /** An argument is a path if the help gives it one of these labels. */
  private static final Pattern PATH_LABEL =
      Pattern.compile("INPUT|OUT|DIR|MODEL|(NAME\\|)?FILE(\\.\\w+)?");

  private static final Set<String> BEAM_PATHS = Set.of("--flinkConfDir", "--tempLocation");

  private PathArguments() {}

  /** Expands paths from the working folder, and prints warnings on the command's standard error. */
  public static HomePaths homePaths(CommandLine command) {
    return HomePaths.from(
        Location.parse("."), warning -> command.getErr().println("Warning: " + warning));
  }

  /** Replaces the parsed values of a command and its subcommands. */
  public static void expand(ParseResult parsed, HomePaths paths) {
    for (OptionSpec option : parsed.matchedOptionsSet()) {
      // The job file has already been read.
      if (!option.longestName().equals(ArgumentPreprocessor.CONFIG)) {
        expand(option, option.longestName(), paths);
      }
    }
    parsed.matchedPositionalsSet().forEach(each -> expand(each, each.paramLabel(), paths));
    parsed.subcommands().forEach(subcommand -> expand(subcommand, paths));
  }

  private static void expand(ArgSpec argument, String name, HomePaths paths) {
    if (!name.equals(ArgumentPreprocessor.BEAM)
        && !PATH_LABEL.matcher(argument.paramLabel()).matches()) {
      return;
    }
    Object value = argument.getValue();
    if (value instanceof String text) {
      argument.setValue(expand(name, text, paths));
    } else if (value instanceof List<?> texts) {
      List<String> expanded = new ArrayList<>();
      texts.forEach(text -> expanded.add(expand(name, (String) text, paths)));
      argument.setValue(expanded);
    }
  }

  private static String expand(String name, String text, HomePaths paths) {
    if (!name.equals(ArgumentPreprocessor.BEAM)) {
      return paths.expand(name, text);
    }
    String[] pair = text.split("=", 2);
    return pair.length == 2 && BEAM_PATHS.contains(pair[0])
        ? pair[0] + "=" + paths.expand(pair[0], pair[1])
        : text;
  }
}
