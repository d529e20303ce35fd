package dev.fermata;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** The rules of docs/design.md. Maven's modules hold the arrows between core, guest and cli. */
class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.fermata");

  private static final String[] TIMING = {"dev.fermata.model..", "dev.fermata.layer.."};

  @Test
  void modelsAndStoresReadNoClockAndStartNoThread() {
    noClasses()
        .that(resideInAnyPackage(TIMING).or(resideInAnyPackage("dev.fermata.store..")))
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
    noClasses()
        .that()
        .resideInAnyPackage(TIMING)
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.fermata.store..")
        .check(CODE);
    noClasses()
        .that()
        .resideInAPackage("dev.fermata.store..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(TIMING)
        .check(CODE);
  }

  @Test
  void packagesFormNoCycles() {
    slices().matching("dev.fermata.(**)").should().beFreeOfCycles().check(CODE);
  }
}
