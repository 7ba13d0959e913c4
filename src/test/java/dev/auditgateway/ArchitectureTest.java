package dev.auditgateway;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final String ROOT = "dev.auditgateway.";
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackagesOf(GatewayApplication.class);

  private static final List<String> OPEN_TO_ALL =
      List.of("model", "settings", "anomaly", "tracing");

  /** Every package, and those that it may import besides the ones open to all. */
  private static final Map<String, List<String>> IMPORTS =
      Map.ofEntries(
          entry("cli", List.of("check", "access", "web", "upstream")),
          entry("check", List.of("access", "trail.scan", "trail.query", "upstream", "memory")),
          entry("web.viewer", List.of("web", "graphql.federation", "upstream")),
          entry("web.tomcat", List.of("web")),
          entry("web.http", List.of("access", "web", "graphql.execution", "memory")),
          entry(
              "web.websocket",
              List.of("access", "web", "graphql.execution", "graphql.limits", "memory")),
          entry(
              "export",
              List.of("access", "web", "graphql.limits", "trail", "trail.query", "memory")),
          entry("access", List.of("web", "upstream")),
          entry("demo", List.of()),
          entry("web", List.of("graphql.execution", "memory")),
          entry(
              "graphql.schema",
              List.of(
                  "graphql.federation",
                  "graphql.execution",
                  "graphql.loaders",
                  "graphql.limits",
                  "trail",
                  "trail.query",
                  "trail.entities",
                  "trail.text")),
          entry("graphql.federation", List.of("graphql.execution", "graphql.documents")),
          entry("graphql.documents", List.of()),
          entry(
              "graphql.execution",
              List.of(
                  "graphql.documents",
                  "graphql.loaders",
                  "graphql.limits",
                  "trail",
                  "trail.query",
                  "trail.entities",
                  "memory")),
          entry("graphql.loaders", List.of("trail", "trail.query", "trail.entities")),
          entry("graphql.limits", List.of("memory")),
          entry(
              "trail",
              List.of(
                  "trail.live",
                  "trail.routing",
                  "trail.paging",
                  "trail.scan",
                  "trail.query",
                  "trail.entities",
                  "upstream",
                  "memory")),
          entry(
              "trail.live",
              List.of(
                  "trail.routing",
                  "trail.paging",
                  "trail.scan",
                  "trail.query",
                  "upstream",
                  "upstream.traffic",
                  "memory")),
          entry(
              "trail.routing",
              List.of(
                  "index",
                  "index.search",
                  "trail.paging",
                  "trail.counting",
                  "trail.scan",
                  "trail.query",
                  "trail.entities",
                  "trail.text",
                  "memory")),
          entry(
              "index",
              List.of(
                  "index.fill",
                  "index.search",
                  "index.store",
                  "trail.scan",
                  "trail.query",
                  "upstream",
                  "memory")),
          entry(
              "index.fill",
              List.of(
                  "index.store",
                  "trail.paging",
                  "trail.scan",
                  "trail.query",
                  "upstream",
                  "upstream.wire",
                  "memory")),
          entry(
              "index.search",
              List.of(
                  "index.store",
                  "trail.scan",
                  "trail.query",
                  "trail.entities",
                  "trail.text",
                  "upstream.wire",
                  "memory")),
          entry("index.store", List.of("trail.query", "trail.text", "upstream.wire", "memory")),
          entry("trail.counting", List.of("trail.scan", "trail.query", "memory")),
          entry("trail.paging", List.of("trail.scan", "trail.query", "upstream", "memory")),
          entry("trail.scan", List.of("upstream")),
          entry("trail.query", List.of("trail.text")),
          entry("trail.entities", List.of("trail.text")),
          entry("trail.text", List.of()),
          entry(
              "upstream", List.of("upstream.traffic", "upstream.wire", "upstream.http", "memory")),
          entry("upstream.traffic", List.of()),
          entry("upstream.wire", List.of("upstream.http")),
          entry("upstream.http", List.of("memory")),
          entry("anomaly", List.of()),
          entry("tracing", List.of()),
          entry("memory", List.of()),
          entry("model", List.of()),
          entry("settings", List.of()));

  @Test
  void everyPackageHasItsPlaceHereAndInTheDocs() throws IOException {
    assertThat(
            SOURCE.stream()
                .map(JavaClass::getPackageName)
                .filter(name -> name.startsWith(ROOT))
                .map(name -> name.substring(ROOT.length())))
        .hasSameElementsAs(IMPORTS.keySet());
    assertThat(Files.readString(Path.of("docs/architecture.md")))
        .contains(IMPORTS.keySet().stream().map(name -> "| `" + name + "` |").toList());
  }

  @Test
  void importsPointDown() {
    var layers = layeredArchitecture().consideringOnlyDependenciesInLayers();
    for (String name : IMPORTS.keySet()) {
      layers = layers.layer(name).definedBy(ROOT + name);
    }
    for (String name : IMPORTS.keySet()) {
      Stream<String> open = OPEN_TO_ALL.contains(name) ? Stream.of("model") : OPEN_TO_ALL.stream();
      layers =
          layers
              .whereLayer(name)
              .mayOnlyAccessLayers(
                  Stream.concat(open, IMPORTS.get(name).stream()).toArray(String[]::new));
    }
    layers.check(SOURCE);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching(ROOT + "(**)").should().beFreeOfCycles().check(SOURCE);
  }

  @Test
  void onlyTheIndexKnowsLucene() {
    noClasses()
        .that()
        .resideOutsideOfPackages(ROOT + "index.store", ROOT + "index.search")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.apache.lucene..")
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
        .resideInAPackage(ROOT + "trail..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "..graphql..", "org.dataloader..", "okhttp3..", "..http..", "..web..", "jakarta..")
        .check(SOURCE);
  }
}
