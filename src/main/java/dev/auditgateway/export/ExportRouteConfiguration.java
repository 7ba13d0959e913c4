package dev.auditgateway.export;

import dev.auditgateway.format.EventFormat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.MediaType;
import org.springframework.web.HttpRequestHandler;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.handler.SimpleUrlHandlerMapping;

/** Registers the routes: events in each format and as a bundle, and groups and users as tables. */
@Configuration(proxyBeanMethods = false)
class ExportRouteConfiguration {
  @Bean
  ExportFormat jsonLinesFormat() {
    return new JsonLinesFormat("jsonl", EventFormat.JSON);
  }

  @Bean
  ExportFormat ocsfFormat() {
    return new JsonLinesFormat("ocsf.jsonl", EventFormat.OCSF);
  }

  @Bean
  HandlerMapping exportRoutes(
      ExportEndpoint endpoint, Exporter exporter, Bundles bundles, List<ExportFormat> formats) {
    List<ExportRoute> all = new ArrayList<>();
    for (ExportFormat format : formats) {
      all.add(new ExportRoute("audit-events", format, format.extension(), exporter.events(format)));
      if (format instanceof TableFormat table) {
        String operation = "groups." + format.extension();
        all.add(new ExportRoute("audit-groups", format, operation, exporter.groups(table)));
        all.add(
            new ExportRoute(
                "audit-users", format, "users." + format.extension(), exporter.users(table)));
      }
    }
    MediaType zip = new MediaType("application", "zip");
    all.add(new ExportRoute("audit-events", "zip", zip, "zip", bundles.inAnyOf(formats)));
    Map<String, HttpRequestHandler> routes = new HashMap<>();
    for (ExportRoute route : all) {
      routes.put(route.path(), (request, response) -> endpoint.handle(route, request, response));
    }
    return new SimpleUrlHandlerMapping(routes, -2);
  }
}
