package io.stemline.options;

import io.stemline.core.error.UsageException;
import io.stemline.flink.FlinkJob;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Readies a command's words for picocli: it adds those of {@code --config}, wraps Beam's own
 * options in {@code --beam}, and refuses an unknown option with the nearest known one.
 */
public final class ArgumentPreprocessor {
  /** The hidden option that carries Beam's. */
  static final String BEAM = "--beam";

  private static final String CONFIG = "--config";

  /** Options that say the same thing, so that one on the command line overrides all in a file. */
  private static final List<Set<String>> ALTERNATIVES =
      List.of(
          Set.of("--format", "--flac", "--mp3"),
          Set.of("--int24", "--float32"),
          Set.of("--stems", "--two-stems"));

  private final CommandSpec command;
  private final List<String> options = new ArrayList<>();
  private final List<String> inputs = new ArrayList<>();
  private final Set<String> given = new HashSet<>();
  private @Nullable String config;

  private ArgumentPreprocessor(CommandSpec command) {
    this.command = command;
  }

  public static List<String> prepare(CommandLine main, List<String> words) {
    CommandLine sub = subcommand(main, words);
    if (sub != null && !sub.getSubcommands().isEmpty()) {
      subcommand(sub, words.subList(1, words.size()));
      return words.size() == 1 ? List.of(words.get(0), "--help") : words;
    }
    if (sub == null || sub.getCommandSpec().findOption(CONFIG) == null) {
      return words;
    }
    ArgumentPreprocessor prepared = new ArgumentPreprocessor(sub.getCommandSpec());
    prepared.read(new ArrayDeque<>(words.subList(1, words.size())));
    prepared.addConfig();
    return Stream.of(List.of(words.get(0)), prepared.options, List.of("--"), prepared.inputs)
        .flatMap(List::stream)
        .toList();
  }

  /** The command that the first word names, unless that is an option. An unknown one is refused. */
  private static @Nullable CommandLine subcommand(CommandLine parent, List<String> words) {
    if (words.isEmpty() || words.get(0).startsWith("-")) {
      return null;
    }
    Set<String> known = parent.getSubcommands().keySet();
    if (!known.contains(words.get(0))) {
      throw new UsageException(
          "There is no command %s.%s The commands are %s."
              .formatted(
                  words.get(0),
                  SpellingSuggestion.hint(words.get(0), known),
                  String.join(", ", known)));
    }
    return parent.getSubcommands().get(words.get(0));
  }

  /** Words of the form {@code --name=value}: {@code later}, and those that it does not override. */
  static List<String> merge(List<String> earlier, List<String> later) {
    Set<String> overridden = new HashSet<>();
    later.forEach(word -> overridden.addAll(alternatives(word.split("=", 2)[0])));
    return Stream.concat(
            earlier.stream().filter(word -> !overridden.contains(word.split("=", 2)[0])),
            later.stream())
        .toList();
  }

  /** Fills in {@code options} from those of a run file's words that are its own. */
  static <T> T parse(T options, List<String> words) {
    new CommandLine(options)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setOverwrittenOptionsAllowed(true)
        .setUnmatchedArgumentsAllowed(true)
        .setExpandAtFiles(false)
        .parseArgs(words.toArray(String[]::new));
    return options;
  }

  private static Set<String> alternatives(String name) {
    return ALTERNATIVES.stream().filter(set -> set.contains(name)).findAny().orElse(Set.of(name));
  }

  private void read(Deque<String> words) {
    while (!words.isEmpty()) {
      String word = words.remove();
      if (word.equals("--")) {
        inputs.addAll(words);
        return;
      }
      if (!word.startsWith("-") || word.length() == 1) {
        inputs.add(word);
        continue;
      }
      // --name, --name=value, -n, -n=value or -nvalue
      int end = word.startsWith("--") ? (word + "=").indexOf('=') : 2;
      String name = longName(word.substring(0, end), "There is no option %s.%s");
      String value = end < word.length() ? word.substring(end).replaceFirst("^=", "") : null;
      if (value == null && !isFlag(name)) {
        if (words.isEmpty() || words.element().startsWith("--")) {
          throw new UsageException("The option " + name + " needs a value.");
        }
        value = words.remove();
      }
      given.addAll(alternatives(name));
      add(name, value);
    }
  }

  private void addConfig() {
    String file = config;
    if (file == null) {
      return;
    }
    boolean hasInputs = !inputs.isEmpty();
    ConfigFile.read(file)
        .forEach(
            (key, values) -> {
              if (key.equals("inputs")) {
                inputs.addAll(hasInputs ? List.of() : values);
                return;
              }
              String name =
                  longName(
                      "--" + key,
                      file.replace("%", "%%") + " has a key for %s, which is no option.%s");
              if (name.equals(CONFIG)) {
                throw new UsageException(file + " cannot name another config file.");
              }
              if (!given.contains(name)) {
                values.forEach(value -> add(name, value));
              }
            });
  }

  private void add(String name, @Nullable String value) {
    String word = value == null ? name : name + "=" + value;
    options.add(command.findOption(name) == null ? BEAM + "=" + word : word);
    if (name.equals(CONFIG)) {
      config = value;
    }
  }

  private String longName(String name, String complaint) {
    OptionSpec option = command.optionsMap().get(name);
    if (option != null) {
      return option.names()[option.names().length - 1];
    }
    Set<String> known = new LinkedHashSet<>(command.optionsMap().keySet());
    known.addAll(FlinkJob.beamOptions().keySet());
    if (known.contains(name)) {
      return name;
    }
    known.remove(BEAM);
    known.add("--inputs");
    throw new UsageException(complaint.formatted(name, SpellingSuggestion.hint(name, known)));
  }

  private boolean isFlag(String name) {
    OptionSpec option = command.optionsMap().get(name);
    return option == null
        ? FlinkJob.beamOptions().getOrDefault(name, false)
        : option.arity().min() == 0;
  }
}
