package dev.auditgateway.web.pages;

import static java.util.stream.Collectors.joining;

import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.upstream.UpstreamProperties;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * Serves the viewer's files. The viewer gets its data from the public routes, as any client would.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class ViewerPage {

  /** With Trusted Types required and none allowed, the browser refuses to parse text as markup. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
          + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
          + "require-trusted-types-for 'script'; trusted-types 'none'";

  private static final List<String> LIBRARIES =
      List.of(
          "react.production.min.js",
          "react-dom.production.min.js",
          "htm.js",
          "uPlot.iife.min.js",
          "uPlot.min.css");

  private static final Pattern STATIC_IMPORT =
      Pattern.compile("^import [^';]*'([^']+)';", Pattern.MULTILINE);

  @Bean
  RouterFunction<ServerResponse> viewerRoutes(
      StaticRoutes routes, SchemaNames names, UpstreamProperties upstream) {
    return routes.of(
        new StaticRoutes.Page(
            "viewer",
            POLICY,
            LIBRARIES,
            files ->
                Map.of(
                    "modules",
                    preloads(files),
                    "namespace",
                    names.namespace(),
                    "entityPrefix",
                    names.entityPrefix(),
                    "fieldPrefix",
                    names.fieldPrefix(),
                    "settleSeconds",
                    Long.toString(upstream.settleSeconds()))));
  }

  /**
   * Returns a preload link for each module that the first screen needs. Without these links, the
   * browser would find the modules one level of imports at a time.
   */
  private static String preloads(StaticFiles files) {
    Set<String> modules = new TreeSet<>();
    addWithImports("main.js", files, modules);
    return modules.stream()
        .map(module -> "<link rel=\"modulepreload\" href=\"{{files}}/" + module + "\">")
        .collect(joining());
  }

  private static void addWithImports(String module, StaticFiles files, Set<String> found) {
    if (found.add(module)) {
      for (Matcher next = STATIC_IMPORT.matcher(files.textOf(module)); next.find(); ) {
        addWithImports(URI.create(module).resolve(next.group(1)).getPath(), files, found);
      }
    }
  }
}
