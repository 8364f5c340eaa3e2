package io.stemline;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Enforces the dependency rules in docs/architecture.md. */
class ArchitectureTest {
  private static final String[] RUNNERS = {
    "io.stemline.cli..", "io.stemline.flink..", "io.stemline.options.."
  };
  private static final String PIPELINE = "io.stemline.pipeline..";
  private static final String REPORT = "io.stemline.report..";
  private static final String BEAM = "io.stemline.beam..";

  /** From the lowest layer to the highest. */
  private static final List<String> LAYERS =
      Stream.of(
              "core", "audio", "catalog", "separation", "scoring", "job", "dataset", "api", "beam")
          .map(layer -> "io.stemline." + layer + "..")
          .toList();

  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .withImportOption(location -> !location.contains("-tests.jar"))
          .importPackages("io.stemline");

  @Test
  void packagesFormNoCycle() {
    slices().matching("io.stemline.(**)").should().beFreeOfCycles().check(CODE);
  }

  @Test
  void noLayerDependsOnAHigherLayer() {
    for (int layer = 0; layer < LAYERS.size() - 1; layer++) {
      noClasses()
          .that()
          .resideInAPackage(LAYERS.get(layer))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(LAYERS.subList(layer + 1, LAYERS.size()).toArray(String[]::new))
          .check(CODE);
    }
  }

  @Test
  void onlyTheRunnersKnowFlinkOrEachOther() {
    noClasses()
        .that()
        .resideOutsideOfPackages(RUNNERS)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "org.apache.flink..", "org.apache.beam.runners..", RUNNERS[0], RUNNERS[1], RUNNERS[2])
        .check(CODE);
  }

  @Test
  void theLibraryUsesBeamInOnePackageAndKnowsNoJob() {
    noClasses()
        .that()
        .resideOutsideOfPackages(RUNNERS[0], RUNNERS[1], RUNNERS[2], PIPELINE, REPORT, BEAM)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.beam..", BEAM, PIPELINE, REPORT)
        .check(CODE);
  }

  @ParameterizedTest
  @CsvSource({
    "org.bytedeco.., audio",
    "ai.onnxruntime.., separation.onnx",
    "org.apache.parquet.., core.parquet"
  })
  void eachHeavyLibraryStaysBehindOnePackage(String library, String owner) {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.stemline." + owner + "..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage(library)
        .check(CODE);
  }

  @Test
  void everyPackageButTheApiIsMarkedInternal() {
    assertThat(CODE.stream().map(type -> type.getPackage()).distinct())
        .filteredOn(
            found ->
                !List.of("io.stemline", "io.stemline.api", "io.stemline.beam")
                    .contains(found.getName()))
        .isNotEmpty()
        .allMatch(found -> found.isAnnotatedWith(Internal.class));
  }
}
