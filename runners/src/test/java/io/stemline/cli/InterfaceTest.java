package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.Table;
import io.stemline.core.serialization.Json;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.job.plan.DryRunRow;
import io.stemline.job.summary.RunFile;
import io.stemline.report.Report;
import io.stemline.scoring.check.ModelCheck;
import io.stemline.separation.registry.ModelInfo;
import io.stemline.testing.Shared;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/**
 * All that programs can depend on, held against {@code interface.txt}. A line there is never
 * changed or removed. A new one is added from {@code target/interface.txt}.
 */
class InterfaceTest {
  private static final Pattern NAMED_TYPE =
      Pattern.compile("io\\.stemline(\\.[a-z]+)*(?=\\.[A-Z])");
  private static final List<String> API = List.of("io.stemline.api", "io.stemline.beam");

  private static Stream<String> java() {
    return new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .withImportOption(location -> !location.contains("-tests.jar"))
            .importPackages(API)
            .stream()
            .filter(type -> API.contains(type.getPackageName()))
            .<Class<?>>map(type -> type.reflect())
            .filter(type -> Modifier.isPublic(type.getModifiers()))
            .flatMap(InterfaceTest::members);
  }

  private static Stream<String> members(Class<?> type) {
    Stream<String> parents =
        Stream.concat(
                Stream.ofNullable(type.getGenericSuperclass()),
                Stream.of(type.getGenericInterfaces()))
            .map(parent -> type.toGenericString() + " is a " + parent.getTypeName());
    Stream<String> calls =
        Stream.<Executable>concat(
                Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
            .filter(call -> Modifier.isPublic(call.getModifiers()) && !call.isSynthetic())
            .map(Executable::toGenericString);
    Stream<String> fields = Stream.of(type.getFields()).map(field -> field.toGenericString());
    return Stream.of(Stream.of(type.toGenericString()), parents, calls, fields)
        .flatMap(lines -> lines)
        .map(line -> "java " + line);
  }

  private static Stream<String> options(CommandLine command) {
    String name = "command " + command.getCommandSpec().qualifiedName();
    Stream<String> own =
        command.getCommandSpec().options().stream()
            .filter(option -> !option.hidden())
            .flatMap(
                option ->
                    forms(option)
                        .flatMap(
                            form ->
                                Stream.of(option.names()).map(word -> name + " " + word + form)));
    return Stream.of(
            Stream.of(name),
            own,
            command.getSubcommands().values().stream().flatMap(InterfaceTest::options))
        .flatMap(lines -> lines);
  }

  private static Stream<String> forms(CommandLine.Model.OptionSpec option) {
    if (option.type().isEnum()) {
      return Stream.of(option.type().getEnumConstants()).map(value -> " " + value);
    }
    if (option.longestName().equals("--audio-stream") && option.type() == String.class) {
      // It accepts a pair of numbers as well as the single number that it was released with.
      return Stream.of(" int", " int,int");
    }
    String value =
        option.arity().min() == 0
            ? ""
            : " "
                + option
                    .auxiliaryTypes()[0]
                    .getSimpleName()
                    .toLowerCase(Locale.ROOT)
                    .replace("integer", "int");
    return Stream.of(
        value + (option.isMultiValue() ? "..." : "") + (option.required() ? " required" : ""));
  }

  /** As DuckDB sees them in Parquet files. */
  private static Stream<String> columns(Path folder) throws Exception {
    List<String> lines = new ArrayList<>();
    try (Connection db = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = db.createStatement()) {
      for (Table<?> table : List.of(Table.TRACKS, Table.STEMS, Table.INDEX, Table.REMOVED)) {
        table.create(folder.resolve(table.name() + ".parquet")).close();
      }
      Path released = Shared.inRepository("runners/src/test/releases/0.1.0/out");
      Cli.run("report", released, "--export", folder.resolve("export.parquet")).expect(0);
      for (String table : List.of("tracks", "stems", "index", "export")) {
        Path file = folder.resolve(table + ".parquet");
        try (ResultSet rows = statement.executeQuery("DESCRIBE FROM '" + file + "'")) {
          while (rows.next()) {
            lines.add("column %s.%s %s".formatted(table, rows.getString(1), rows.getString(2)));
          }
        }
      }
    }
    return lines.stream();
  }

  private static Stream<String> keys(String path, Type type) {
    if (type instanceof ParameterizedType generic && generic.getRawType() == List.class) {
      return keys(path + "[]", generic.getActualTypeArguments()[0]);
    }
    if (type instanceof Class<?> choice && choice.isEnum()) {
      return Stream.of(choice.getEnumConstants())
          .map(value -> "key " + path + " " + Json.line(value));
    }
    if (!(type instanceof Class<?> record && record.isRecord())) {
      // Only what the JSON shows, so that a count may grow from an int to a long.
      String kind =
          type.getTypeName()
              .replaceAll("java\\.\\w+\\.", "")
              .toLowerCase(Locale.ROOT)
              .replaceAll("\\b(int|long)\\b", "integer");
      return Stream.of("key " + path + " " + kind);
    }
    return Stream.of(record.getRecordComponents())
        .flatMap(
            part ->
                keys(
                    path
                        + "."
                        + PropertyNamingStrategies.SnakeCaseStrategy.INSTANCE.translate(
                            part.getName()),
                    part.getGenericType()));
  }

  private static Stream<String> exitStatuses() throws IllegalAccessException {
    List<String> lines = new ArrayList<>();
    for (Field status : ExitStatus.class.getDeclaredFields()) {
      lines.add("exit %s %s".formatted(status.get(null), status.getName()));
    }
    return lines.stream();
  }

  private static Stream<String> schemaKeys(String path, JsonNode schema) {
    return schema.path("properties").properties().stream()
        .flatMap(
            key ->
                Stream.concat(
                    Stream.of("key " + path + "." + key.getKey()),
                    schemaKeys(path + "." + key.getKey(), key.getValue())));
  }

  @Test
  void nothingThatWasReleasedHasChangedAndAllThatIsPublicIsListed(@TempDir Path folder)
      throws Exception {
    Set<String> now =
        Stream.of(
                java(),
                options(new CommandLine(Main.class)),
                columns(folder),
                Stream.of(ErrorCode.values()).map(code -> "code " + code),
                keys("run", RunFile.class),
                keys("report", Report.class),
                keys("dry_run.inputs[]", DryRunRow.class),
                keys("doctor.findings[]", DoctorCommand.Finding.class),
                keys("models.models[]", ModelInfo.class),
                keys("check", ModelCheck.class),
                keys("tracks.status", Status.class),
                exitStatuses(),
                schemaKeys(
                    "descriptor",
                    Json.MAPPER.readTree(
                        Shared.inRepository("docs/descriptor.schema.json").toFile())),
                schemaKeys(
                    "recipe", Json.MAPPER.readTree(Recipe.class.getResource("recipe.schema.json"))))
            .flatMap(lines -> lines)
            .collect(Collectors.toCollection(TreeSet::new));
    Files.write(Shared.inRepository("runners/target/interface.txt"), now);
    List<String> released =
        Files.readAllLines(Shared.inRepository("runners/src/test/resources/interface.txt"));

    assertThat(released).as("released lines that no longer hold").isSubsetOf(now);
    assertThat(now)
        .as("new lines, to be added from runners/target/interface.txt")
        .isSubsetOf(released);
  }

  @Test
  void theApiNamesNoInternalType() {
    assertThat(
            java().flatMap(line -> NAMED_TYPE.matcher(line).results()).map(found -> found.group()))
        .isNotEmpty()
        .isSubsetOf(API);
  }
}
