package dev.auditgateway;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

  private static final String ROOT = "dev.auditgateway.";
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackagesOf(GatewayApplication.class);

  @Test
  void importsPointDown() {
    var layers = layeredArchitecture().consideringOnlyDependenciesInLayers();
    for (String name :
        List.of("access", "demo", "web", "graphql", "trail", "upstream", "model", "settings")) {
      layers = layers.layer(name).definedBy(ROOT + name);
    }
    layers
        .whereLayer("access")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("demo")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("web")
        .mayOnlyBeAccessedByLayers("access")
        .whereLayer("graphql")
        .mayOnlyBeAccessedByLayers("web")
        .whereLayer("trail")
        .mayOnlyBeAccessedByLayers("graphql")
        .whereLayer("upstream")
        .mayOnlyBeAccessedByLayers("trail", "access")
        .whereLayer("settings")
        .mayNotAccessAnyLayer()
        .check(SOURCE);
  }

  @Test
  void theModelKnowsNoFramework() {
    classes()
        .that()
        .resideInAPackage(ROOT + "model")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(ROOT + "model", "java..", "org.jspecify..")
        .check(SOURCE);
  }

  @Test
  void theTrailKnowsNeitherGraphQlNorHttp() {
    noClasses()
        .that()
        .resideInAPackage(ROOT + "trail")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "..graphql..", "org.dataloader..", "okhttp3..", "..http..", "..web..", "jakarta..")
        .check(SOURCE);
  }
}
