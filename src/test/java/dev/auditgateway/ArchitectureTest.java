package dev.auditgateway;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaFieldAccess;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.platform.ContinuationChain;
import dev.auditgateway.platform.EventBatchFinder;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.ParallelScan;
import dev.auditgateway.platform.RangeScan;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.count.EventBlock;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.MatchingEvents;
import dev.auditgateway.text.UnicodeFolding;
import dev.auditgateway.upstream.UpstreamClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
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

  /** Every layer may import these. Each of them may import only those after it. */
  private static final List<String> SHARED =
      List.of(
          "context",
          "query.count",
          "query",
          "observability",
          "evidence",
          "memory",
          "settings",
          "model",
          "text");

  /** The other packages from the top down, and what each may import besides the shared ones. */
  private static final Map<String, List<String>> LAYERS =
      Map.ofEntries(
          entry(
              "cli",
              List.of(
                  "web",
                  "graphql.schema",
                  "graphql.naming",
                  "access",
                  "access.provider",
                  "destination",
                  "index.store",
                  "index.store.backup",
                  "index.store.seal",
                  "upstream")),
          entry("demo", List.of("index.store")),
          entry(
              "destination",
              List.of("destination.sink", "format", "auditlog", "upstream", "upstream.http")),
          entry("destination.sink", List.of("format", "upstream.http")),
          entry(
              "export",
              List.of(
                  "format", "web", "graphql.execution", "graphql.naming", "access", "auditlog")),
          entry("format", List.of()),
          entry("web.signin", List.of("web", "access.provider")),
          entry("web.pages", List.of("web", "web.signin", "graphql.naming", "upstream")),
          entry("web.websocket", List.of("web", "web.tomcat", "graphql.execution", "access")),
          entry("web", List.of("web.tomcat", "graphql.execution", "access")),
          entry("web.tomcat", List.of()),
          entry("graphql.schema", List.of("graphql.execution", "graphql.naming", "auditlog")),
          entry("graphql.execution", List.of("graphql.naming", "auditlog")),
          entry("graphql.naming", List.of()),
          entry("access", List.of("access.provider", "upstream")),
          entry("access.provider", List.of("upstream.http")),
          entry(
              "auditlog",
              List.of("index", "index.store", "index.store.read", "platform", "upstream")),
          entry(
              "index.maintenance",
              forAJob("index.sync", "index.compare", "index.source", "index.store.seal")),
          entry("index.sync", forAJob("index.source")),
          entry("index.compare", forAJob("upstream.wire")),
          entry("index.source", forAJob()),
          entry(
              "index",
              List.of(
                  "index.store",
                  "index.store.read",
                  "index.store.write",
                  "index.store.seal",
                  "platform",
                  "upstream",
                  "upstream.wire")),
          entry("index.store.backup", List.of("index.store", "index.store.seal")),
          entry("index.store.seal", List.of("index.store")),
          entry("index.store.read", List.of("index.store", "platform", "upstream.wire")),
          entry("index.store.write", List.of("index.store", "upstream.wire")),
          entry("index.store", List.of("upstream.wire")),
          entry("platform", List.of("upstream")),
          entry("upstream", List.of("upstream.wire", "upstream.http")),
          entry("upstream.wire", List.of("upstream.http")),
          entry("upstream.http", List.of()));

  /** The classes that read the platform across several pages. */
  private static final List<Class<?>> READERS =
      List.of(
          LogWalk.class,
          ParallelScan.class,
          RangeScan.class,
          EventBatchFinder.class,
          ContinuationChain.class);

  private static final List<String> PACKAGES =
      Stream.concat(LAYERS.keySet().stream(), SHARED.stream()).toList();

  /** What the jobs that update the index may import. */
  private static List<String> forAJob(String... others) {
    return Stream.concat(
            Stream.of("index", "index.store", "index.store.write", "platform", "upstream"),
            Stream.of(others))
        .toList();
  }

  @Test
  void everyPackageHasItsPlaceHereAndInTheDocs() throws IOException {
    assertThat(
            SOURCE.stream()
                .map(JavaClass::getPackageName)
                .filter(name -> name.startsWith(ROOT))
                .map(name -> name.substring(ROOT.length())))
        .hasSameElementsAs(PACKAGES);
    assertThat(Files.readString(Path.of("docs/architecture.md")))
        .contains(PACKAGES.stream().map(name -> "| `" + name + "` |").toList());
  }

  @Test
  void importsPointDown() {
    var layers = layeredArchitecture().consideringOnlyDependenciesInLayers();
    for (String name : PACKAGES) {
      layers = layers.layer(name).definedBy(ROOT + name);
    }
    for (String name : PACKAGES) {
      List<String> allowed = new ArrayList<>(LAYERS.getOrDefault(name, List.of()));
      allowed.addAll(SHARED.subList(SHARED.indexOf(name) + 1, SHARED.size()));
      var layer = layers.whereLayer(name);
      layers =
          allowed.isEmpty()
              ? layer.mayNotAccessAnyLayer()
              : layer.mayOnlyAccessLayers(allowed.toArray(String[]::new));
    }
    layers.check(SOURCE);
  }

  /** At depth 1, for example, {@code index.store} counts as part of {@code index}. */
  @Test
  void packagesFormNoCycleAtAnyDepth() {
    long deepest =
        PACKAGES.stream().mapToLong(name -> segmentsOf(name).count()).max().orElseThrow();
    for (int depth = 1; depth <= deepest; depth++) {
      slices().assignedFrom(packagesCutAt(depth)).should().beFreeOfCycles().check(SOURCE);
    }
  }

  private static SliceAssignment packagesCutAt(int depth) {
    return new SliceAssignment() {
      @Override
      public SliceIdentifier getIdentifierOf(JavaClass type) {
        return type.getName().startsWith(ROOT)
            ? SliceIdentifier.of(
                segmentsOf(type.getPackageName()).limit(segmentsOf(ROOT).count() + depth).toList())
            : SliceIdentifier.ignore();
      }

      @Override
      public String getDescription() {
        return "packages at depth " + depth;
      }
    };
  }

  private static Stream<String> segmentsOf(String packageName) {
    return Arrays.stream(packageName.split("\\."));
  }

  @Test
  void onlyTheStoreKnowsLucene() {
    noClasses()
        .that()
        .resideOutsideOfPackage(ROOT + "index.store..")
        .and()
        .doNotBelongToAnyOf(UnicodeFolding.class) // It takes only tables.
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.apache.lucene..")
        .check(SOURCE);
  }

  /** So a client that is added later gets the company's proxy and trust. */
  @Test
  void onlyHttpClientsMakesAClient() {
    assertThat(
            SOURCE.stream()
                .flatMap(type -> type.getConstructorCallsFromSelf().stream())
                .filter(
                    call ->
                        call.getTargetOwner()
                            .getName()
                            .matches(
                                "okhttp3.OkHttpClient.*|org.springframework.http.client.*Factory"))
                .map(call -> call.getOriginOwner().getSimpleName()))
        .containsOnly("HttpClients");
  }

  @Test
  void theValuesKnowNoFramework() {
    classes()
        .that()
        .resideInAnyPackage(ROOT + "model", ROOT + "query..", ROOT + "text")
        .and()
        .doNotBelongToAnyOf(UnicodeFolding.class)
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(ROOT + ".", "java..", "org.jspecify..", "com.carrotsearch.hppc..")
        .check(SOURCE);
  }

  @Test
  void theModelHoldsOnlyValues() {
    classes()
        .that()
        .resideInAPackage(ROOT + "model")
        .and()
        .areTopLevelClasses()
        .should()
        .beRecords()
        .orShould()
        .beEnums()
        .orShould()
        .beInterfaces()
        .orShould()
        .beAssignableTo(AuditException.class)
        .check(SOURCE);
    fields()
        .that()
        .areDeclaredInClassesThat()
        .resideInAPackage(ROOT + "model")
        .should()
        .beFinal()
        .check(SOURCE);
  }

  @Test
  void theLogKnowsNeitherGraphQlNorHttp() {
    noClasses()
        .that()
        .resideInAnyPackage(
            ROOT + "auditlog", ROOT + "index..", ROOT + "platform", ROOT + "context")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "..graphql..", "org.dataloader..", "okhttp3..", "..http..", "..web..", "jakarta..")
        .check(SOURCE);
  }

  @Test
  void onlyLogViewAndItsHelpersReadTheIndex() {
    assertThat(
            namesOutside(SOURCE.get(IndexView.class).getAccessesToSelf().stream(), "index.store"))
        .containsOnly("IndexedLogView", "IndexWalk", "UnindexedPages");
  }

  /** So a field that is added later gets its events from LogView, or gets none. */
  @Test
  void onlyLogViewReadsThePlatformForACaller() {
    assertThat(READERS).allSatisfy(reader -> assertThat(startsOf(reader)).isNotEmpty());
    assertThat(
            namesOutside(READERS.stream().flatMap(ArchitectureTest::startsOf), "platform", "index"))
        .containsOnly("PlatformLogView");
    noClasses()
        .that()
        .resideInAnyPackage(
            ROOT + "graphql..",
            ROOT + "export",
            ROOT + "destination..",
            ROOT + "web..",
            ROOT + "access")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(UpstreamClient.class, UpstreamPage.class, Redaction.class)
        .check(SOURCE);
  }

  /** The calls that start a reader: those to its constructors and its static methods. */
  private static Stream<? extends JavaAccess<?>> startsOf(Class<?> reader) {
    return SOURCE.get(reader).getCodeUnits().stream()
        .filter(unit -> unit.isConstructor() || unit.getModifiers().contains(JavaModifier.STATIC))
        .flatMap(unit -> unit.getAccessesToSelf().stream());
  }

  /** The classes that make the accesses, other than those in or below the given packages. */
  private static Stream<String> namesOutside(
      Stream<? extends JavaAccess<?>> accesses, String... packages) {
    return accesses
        .map(access -> access.getOriginOwner())
        .filter(
            origin ->
                Stream.of(packages)
                    .noneMatch(name -> origin.getName().startsWith(ROOT + name + ".")))
        .map(JavaClass::getSimpleName);
  }

  /** So a statistic that is added later gets events that are already redacted, or gets none. */
  @Test
  void onlyRedactedEventsReachACount() {
    assertThat(
            namesOutside(
                SOURCE.get(EventCounts.class).getAccessesToSelf().stream()
                    .filter(access -> access.getName().equals("add")),
                "query.count"))
        .containsOnly("PlatformLogView", "EventCounter");
    assertThat(SOURCE.get(MatchingEvents.class).getAllSubclasses())
        .map(JavaClass::getSimpleName)
        .containsOnly("ListedEvents", "SegmentEvents");
    assertThat(SOURCE.get(EventBlock.class).getAllSubclasses())
        .map(JavaClass::getSimpleName)
        .containsOnly("ListedEvents", "SegmentBlocks");
  }

  @Test
  void onlyLogViewEnforcesGrants() {
    assertThat(usersOf(Caller.class, "visibility"))
        .containsOnly("Redactor", "CallerController", "DestinationController", "Manifest");
    assertThat(usersOf(EventIndex.class, "open", "openRecheckedPart"))
        .containsOnly("LogView", "EventIndex");

    assertThat(usersOf(SOURCE.get(ROOT + "auditlog.Redactor").reflect(), "<init>"))
        .containsOnly("LogView");
    assertThat(usersOf(Visibility.class, "<init>"))
        .containsOnly("Visibility", "Grant", "Grants", "Destination");
  }

  /** So a field that is added later gets its filter's warnings. */
  @Test
  void onlyOperationConvertsAGraphQlFilter() {
    assertThat(usersOf(FilterInput.class, "toFilter"))
        .containsOnly(
            "Operation",
            "ExportRequests",
            "FilterInput",
            // These convert a destination's filter, whose warnings are logged at start-up.
            "DestinationFilter",
            "ArrivalReader",
            "StoredGroup");
  }

  private static Stream<String> usersOf(Class<?> type, String... members) {
    return SOURCE.get(type).getAccessesToSelf().stream()
        .filter(
            access ->
                List.of(members).contains(access.getName()) && !(access instanceof JavaFieldAccess))
        .map(access -> access.getOriginOwner().getSimpleName());
  }

  @Test
  void pagesHaveOneWayIntoTheEntityDirectory() {
    assertThat(
            SOURCE
                .get(EntityDirectory.class)
                .getMethod("add", UpstreamPage.class)
                .getAccessesToSelf())
        .map(access -> access.getOriginOwner().getSimpleName() + "." + access.getOrigin().getName())
        .containsExactly("Redactor.receive");
  }
}
