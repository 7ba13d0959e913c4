package dev.auditgateway.export;

import dev.auditgateway.format.EventFormat;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.HttpRequestHandler;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.handler.SimpleUrlHandlerMapping;

/** Registers a route for each format. */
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
  HandlerMapping exportRoutes(ExportEndpoint endpoint, List<ExportFormat> formats) {
    Map<String, HttpRequestHandler> routes = new HashMap<>();
    for (ExportFormat format : formats) {
      routes.put(
          "/export/audit-events." + format.extension(),
          (request, response) -> endpoint.handle(format, request, response));
    }
    return new SimpleUrlHandlerMapping(routes, -2);
  }
}
