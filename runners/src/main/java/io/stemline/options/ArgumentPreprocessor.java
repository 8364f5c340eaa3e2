package io.stemline.options;

import io.stemline.core.error.UsageException;
import io.stemline.flink.FlinkJob;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Rewrites a command's arguments before picocli parses them. It adds the options from the {@code
 * --config} file, wraps Beam's options in {@code --beam}, and rejects an unknown option with a
 * spelling suggestion.
 *
 * <p>Picocli cannot do this alone. It does not know which of Beam's options take a value, so it
 * would read such a value as an input. Its default providers also cannot let one option, such as
 * {@code --flac}, override a different option in the file.
 */
public final class ArgumentPreprocessor {
  /** The hidden option that passes one of Beam's options through picocli. */
  static final String BEAM = "--beam";

  static final String CONFIG = "--config";

  /** Groups of alternatives. One on the command line overrides its whole group in a config file. */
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

  public static List<String> prepare(CommandLine main, List<String> args) {
    CommandLine sub = subcommand(main, args);
    if (sub != null && !sub.getSubcommands().isEmpty()) {
      subcommand(sub, args.subList(1, args.size()));
      return args.size() == 1 ? List.of(args.get(0), "--help") : args;
    }
    if (sub == null || sub.getCommandSpec().findOption(CONFIG) == null) {
      return args;
    }
    ArgumentPreprocessor prepared = new ArgumentPreprocessor(sub.getCommandSpec());
    prepared.read(new ArrayDeque<>(args.subList(1, args.size())));
    prepared.addConfig();
    return Stream.of(List.of(args.get(0)), prepared.options, List.of("--"), prepared.inputs)
        .flatMap(List::stream)
        .toList();
  }

  /**
   * Returns the subcommand that the first argument names, or null if that argument is an option.
   * Throws for an unknown subcommand.
   */
  private static @Nullable CommandLine subcommand(CommandLine parent, List<String> args) {
    if (args.isEmpty() || args.get(0).startsWith("-")) {
      return null;
    }
    Set<String> known = parent.getSubcommands().keySet();
    String name = args.get(0);
    if (!known.contains(name)) {
      throw new UsageException(
          "There is no command %s.%s The commands are %s."
              .formatted(name, SpellingSuggestion.hint(name, known), String.join(", ", known)));
    }
    return parent.getSubcommands().get(name);
  }

  /**
   * Fills in {@code options} from two lists of {@code --name=value} arguments. Those in {@code
   * later} override those in {@code earlier}. Unknown options are ignored.
   */
  static <T> T parseMerged(T options, List<String> earlier, List<String> later) {
    Set<String> overridden = new HashSet<>();
    later.forEach(arg -> overridden.addAll(alternatives(arg.split("=", 2)[0])));
    List<String> args = new ArrayList<>(earlier);
    args.removeIf(arg -> overridden.contains(arg.split("=", 2)[0]));
    args.addAll(later);
    new CommandLine(options)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setOverwrittenOptionsAllowed(true)
        .setUnmatchedArgumentsAllowed(true)
        .setExpandAtFiles(false)
        .parseArgs(args.toArray(String[]::new));
    return options;
  }

  private static Set<String> alternatives(String name) {
    return ALTERNATIVES.stream().filter(set -> set.contains(name)).findAny().orElse(Set.of(name));
  }

  private void read(Deque<String> args) {
    while (!args.isEmpty()) {
      String arg = args.remove();
      if (arg.equals("--")) {
        inputs.addAll(args);
        return;
      }
      if (!arg.startsWith("-") || arg.length() == 1) {
        inputs.add(arg);
        continue;
      }
      // --name, --name=value, -n, -n=value or -nvalue
      int end = arg.startsWith("--") ? (arg + "=").indexOf('=') : 2;
      String name = longName(arg.substring(0, end), "There is no option %s.%s");
      String value = end < arg.length() ? arg.substring(end).replaceFirst("^=", "") : null;
      if (value == null && !isFlag(name)) {
        if (args.isEmpty() || args.element().startsWith("--")) {
          throw new UsageException("The option " + name + " needs a value.");
        }
        value = args.remove();
      }
      given.addAll(alternatives(name));
      add(name, value);
    }
  }

  private void addConfig() {
    if (config == null) {
      return;
    }
    String file = PathArguments.homePaths(command.commandLine()).expand(CONFIG, config);
    boolean hasInputs = !inputs.isEmpty();
    String unknownKey =
        file.replace("%", "%%") + " has a key for %s, but there is no such option.%s";
    for (Map.Entry<String, List<String>> entry : ConfigFile.read(file).entrySet()) {
      if (entry.getKey().equals("inputs")) {
        inputs.addAll(hasInputs ? List.of() : entry.getValue());
        continue;
      }
      String name = longName("--" + entry.getKey(), unknownKey);
      if (name.equals(CONFIG)) {
        throw new UsageException(file + " cannot name another config file.");
      }
      if (!given.contains(name)) {
        List<String> values = entry.getValue();
        // A repeated --audio-stream would keep only its last value.
        boolean isPair = name.equals("--audio-stream") && values.size() > 1;
        (isPair ? List.of(String.join(",", values)) : values).forEach(value -> add(name, value));
      }
    }
  }

  private void add(String name, @Nullable String value) {
    String arg = value == null ? name : name + "=" + value;
    options.add(command.findOption(name) == null ? BEAM + "=" + arg : arg);
    if (name.equals(CONFIG)) {
      config = value;
    }
  }

  private String longName(String name, String errorFormat) {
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
    throw new UsageException(errorFormat.formatted(name, SpellingSuggestion.hint(name, known)));
  }

  private boolean isFlag(String name) {
    OptionSpec option = command.optionsMap().get(name);
    return option == null
        ? FlinkJob.beamOptions().getOrDefault(name, false)
        : option.arity().min() == 0;
  }
}
