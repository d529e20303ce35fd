package dev.fermata;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.GeneralCodingRules.ACCESS_STANDARD_STREAMS;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules of docs/design.md. Maven holds the arrows between the modules. */
class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.fermata");

  /** Each may use only those before it. */
  private static final List<String> CORE =
      List.of("config", "model", "result", "store", "layer", "device", "disk", "workload");

  /** Plug-ins need a watchdog, and the watch layer is the one that sees data. */
  private static final DescribedPredicate<JavaClass> TIMING =
      resideInAnyPackage("dev.fermata.model..", "dev.fermata.layer..", "dev.fermata.device.*..")
          .and(DescribedPredicate.not(resideInAnyPackage("..device.plugin", "..layer.watch")));

  private static final DescribedPredicate<JavaClass> DATA = resideInAPackage("dev.fermata.store..");

  private static Path sources(String module) {
    return Path.of("..", module, "src/main/java/dev/fermata");
  }

  @Test
  void modelsAndStoresReadNoClockAndStartNoThread() {
    noClasses()
        .that(TIMING.or(DATA))
        .should()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(Thread.class, LockSupport.class, java.util.concurrent.Executors.class)
        .orShould()
        .dependOnClassesThat()
        .resideInAPackage("java.time..")
        .check(CODE);
  }

  @Test
  void timingAndDataNeverMeet() {
    noClasses().that(TIMING).should().dependOnClassesThat(DATA).check(CODE);
    noClasses().that(DATA).should().dependOnClassesThat(TIMING).check(CODE);
  }

  @Test
  void packagesFormNoCycles() {
    slices().matching("dev.fermata.(**)").should().beFreeOfCycles().check(CODE);
    slices().matching("dev.fermata.(*)..").should().beFreeOfCycles().check(CODE);
  }

  @Test
  void coreHasItsEightPackagesAndEachUsesOnlyThoseBeforeIt() {
    assertThat(sources("core").toFile().list()).containsExactlyInAnyOrderElementsOf(CORE);
    List<String> patterns = CORE.stream().map(name -> "dev.fermata." + name + "..").toList();
    for (int i = 1; i < patterns.size(); i++) {
      noClasses()
          .that()
          .resideInAnyPackage(patterns.subList(0, i).toArray(new String[0]))
          .should()
          .dependOnClassesThat()
          .resideInAPackage(patterns.get(i))
          .check(CODE);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"core", "guest", "server", "lab", "cli", "api"})
  void everyPackageSaysItsJob(String module) throws IOException {
    try (Stream<Path> tree = Files.walk(sources(module))) {
      assertThat(tree.skip(1).filter(Files::isDirectory))
          .isNotEmpty()
          .allSatisfy(folder ->
              assertThat(folder.resolve("package-info.java")).content().startsWith("/**"));
    }
  }

  @Test
  void onlyTheCommandLinePrintsOrExits() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.fermata.cli")
        .should(ACCESS_STANDARD_STREAMS)
        .orShould()
        .callMethod(System.class, "exit", int.class)
        .orShould()
        .callMethod(Runtime.class, "halt", int.class)
        .orShould()
        .dependOnClassesThat()
        .resideInAPackage("picocli..")
        .check(CODE);
  }

  @Test
  void oneClassWritesAndReadsJson() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.summary\\.Json(\\$.*)?")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("com.fasterxml.jackson.core..", "com.fasterxml.jackson.databind..")
        .check(CODE);
  }

  @Test
  void theCommandLineStaysSmall() throws IOException {
    long lines = 0;
    for (File file : FileUtils.listFiles(sources("cli").toFile(), null, true)) {
      lines += Files.readAllLines(file.toPath()).size();
    }
    assertThat(lines).as("lines; logic belongs in lab").isBetween(1L, 2000L);
  }
}
