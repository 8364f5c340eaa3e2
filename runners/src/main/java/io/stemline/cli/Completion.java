package io.stemline.cli;

import io.stemline.separation.model.Models;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes the Bash completion script for the release archive. The build runs this class. */
final class Completion {
  private Completion() {}

  public static void main(String[] args) throws IOException {
    CommandLine stemline = new CommandLine(Main.class);
    offerValues(stemline);
    // Path options are strings, so picocli offers no files for them. Enable Bash's default
    // file completion.
    String script =
        AutoComplete.bash("stemline", stemline).replace("compopt +o default", "compopt -o default");
    Files.writeString(Path.of(args[0]), script);
  }

  private static void offerValues(CommandLine command) {
    CommandSpec spec = command.getCommandSpec();
    for (OptionSpec option : List.copyOf(spec.options())) {
      List<String> values = valuesOf(option);
      if (!values.isEmpty()) {
        spec.remove(option).addOption(option.toBuilder().completionCandidates(values).build());
      }
    }
    command.getSubcommands().values().forEach(Completion::offerValues);
  }

  private static List<String> valuesOf(OptionSpec option) {
    if (option.type().isEnum()) {
      return Stream.of(option.type().getEnumConstants())
          .map(value -> value.toString().toLowerCase(Locale.ROOT))
          .toList();
    }
    return List.of(option.names()).contains("--model") ? Models.BUILT_IN : List.of();
  }
}
