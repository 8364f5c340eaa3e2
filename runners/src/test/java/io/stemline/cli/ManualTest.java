package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.parquet.Table;
import io.stemline.testing.Shared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** Checks the manual's options, links, error codes, columns and Java examples against the code. */
class ManualTest {
  private static String page(String name) throws IOException {
    return Files.readString(Shared.inRepository("docs/" + name));
  }

  /** The complete option names that start a code span, so --mp3-preset does not count as --mp3. */
  private static List<String> optionsIn(String markdown) {
    return Pattern.compile("`(-[\\w-]+)")
        .matcher(markdown)
        .results()
        .map(match -> match.group(1))
        .toList();
  }

  @Test
  void everyOptionIsInTheManual() throws IOException {
    List<String> names =
        Stream.of(
                new SeparateCommand(),
                new EvaluateCommand(),
                new ReportCommand(),
                new DatasetCommand())
            .flatMap(command -> new CommandLine(command).getCommandSpec().options().stream())
            .filter(option -> !option.hidden() && !option.usageHelp() && !option.versionHelp())
            .flatMap(option -> Stream.of(option.names()))
            .toList();

    assertThat(optionsIn(page("options.md") + page("report.md"))).containsAll(names);
  }

  @Test
  void everyOptionOfTheModelsCommandsIsInTheManual() throws IOException {
    List<String> names =
        new CommandLine(new ModelsCommand())
            .getSubcommands().values().stream()
                .flatMap(command -> command.getCommandSpec().options().stream())
                .filter(option -> !option.usageHelp())
                .flatMap(option -> Stream.of(option.names()))
                .toList();
    assertThat(optionsIn(page("options.md"))).containsAll(names);
  }

  @Test
  void theManualsJavaCompiles(@TempDir Path folder) throws IOException {
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "-proc:none",
                "-d",
                folder.toString(),
                "-cp",
                System.getProperty("java.class.path")));
    for (MatchResult block :
        Pattern.compile("(?s)```java\n(.*?class (\\w+).*?)```")
            .matcher(page("library.md"))
            .results()
            .toList()) {
      arguments.add(
          Files.writeString(folder.resolve(block.group(2) + ".java"), block.group(1)).toString());
    }

    assertThat(arguments).filteredOn(argument -> argument.endsWith(".java")).hasSize(2);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, arguments.toArray(String[]::new)))
        .isZero();
  }

  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    List<Path> pages = new ArrayList<>();
    try (Stream<Path> files =
        Stream.concat(
            Files.list(Shared.inRepository(".")), Files.walk(Shared.inRepository("docs")))) {
      files.filter(file -> file.toString().endsWith(".md")).forEach(pages::add);
    }
    List<String> broken = new ArrayList<>();
    for (Path page : pages) {
      for (MatchResult link :
          Pattern.compile("]\\(([^)#:]*)(?:#([^)]+))?\\)")
              .matcher(Files.readString(page))
              .results()
              .toList()) {
        Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
        if (!Files.exists(target)
            || (link.group(2) != null && !anchors(target).contains(link.group(2)))) {
          broken.add(page + " " + link.group());
        }
      }
    }
    assertThat(broken).isEmpty();
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.startsWith("#"))
        .map(
            line ->
                line.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").strip().replace(' ', '-'))
        .toList();
  }

  @Test
  void everyErrorCodeIsInTheManual() throws IOException {
    assertThat(page("failures.md"))
        .contains(Stream.of(ErrorCode.values()).map(code -> "`" + code + "`").toList());
  }

  @Test
  void everyColumnIsInTheManual() throws IOException {
    assertThat(page("outputs.md") + page("datasets.md"))
        .contains(
            Stream.of(Table.TRACKS, Table.STEMS, Table.INDEX)
                .flatMap(table -> table.columnNames().stream())
                .map(name -> "`" + name + "`")
                .toList());
  }
}
