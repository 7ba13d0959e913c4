audit:
  upstream:
    url: ${REINFER_ENDPOINT:}
    token: ${REINFER_TOKEN:}

server:
  address: 127.0.0.1
  compression:
    enabled: true
    mime-types: application/json, application/graphql-response+json, text/html, text/css, text/javascript
  tomcat:
    threads:
      # They only read requests and write responses. Each may hold a body of the largest size.
      max: 50
    accept-count: 1000

spring:
  application:
    name: audit-graphql-gateway
  main:
    banner-mode: off
  autoconfigure:
    # It times every field, and labels metrics with names that callers choose.
    exclude: org.springframework.boot.graphql.autoconfigure.observation.GraphQlObservationAutoConfiguration
  graphql:
    http:
      methods: GET, POST
      sse:
        keep-alive: 3s
    websocket:
      keep-alive: 15s
      connection-init-timeout: 10s
    schema:
      inspection:
        enabled: false # It cannot see through FieldWiring. A test selects every field instead.
  jackson:
    factory:
      constraints:
        read:
          max-token-count: 50000 # A mebibyte of "{}," would otherwise parse to twenty.
  lifecycle:
    timeout-per-shutdown-phase: ${audit.limits.timeout:30s}
  mvc:
    async:
      request-timeout: -1 # audit.limits.timeout is the one deadline.
    formcontent:
      filter:
        enabled: false # Nothing here takes a form or an upload, so none is read.
  servlet:
    multipart:
      enabled: false
  security:
    filter:
      dispatcher-types: request
  web:
    resources:
      add-mappings: false

management:
  endpoints:
    web:
      discovery:
        enabled: false
      exposure:
        include: health, prometheus
  endpoint:
    health:
      probes:
        enabled: true

logging:
  level:
    # These would repeat a start-up failure as one long line, and log paths that callers choose.
    org.springframework.boot.web.server.servlet.context: error
    org.springframework.web.servlet.PageNotFound: error
    org.springframework.web.servlet.mvc.support.DefaultHandlerExceptionResolver: error
    # It reports every client that hangs up as an error.
    org.springframework.graphql.server.webmvc.GraphQlWebSocketHandler: "off"
    # It looks for threads that would outlive a redeployment, which here is the end of the process.
    org.apache.catalina.loader.WebappClassLoaderBase: error
