# docker build --build-arg COMMIT=$(git rev-parse HEAD) -t audit-graphql-gateway .
# docs/containers.md says how to run it.

# The first needs Maven and a JDK, the second a JRE of 17 or later. Beyond those, only POSIX's shell
# and utilities are used. The tags name Ubuntu 24.04, since a plain tag moves to each new release.
ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-17-noble
ARG RUNTIME_IMAGE=eclipse-temurin:17-jre-noble

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
# Ant would only make a class archive, and that must come from the JVM that will use it.
RUN mvn --batch-mode --no-transfer-progress package -Dmaven.test.skip -Dmaven.antrun.skip \
 && cd target \
 && java -Djarmode=tools -jar audit-graphql-gateway.jar extract --destination /app \
 && java ../src/main/jvm/Sha256.java audit-graphql-gateway.jar > /app/jar.sha256 \
 && cp ../src/main/jvm/jvm.options /app/gateway.args \
 && echo '-XX:SharedArchiveFile=/app/classes.jsa -jar /app/audit-graphql-gateway.jar' >> /app/gateway.args

FROM ${RUNTIME_IMAGE}
COPY --from=build /app /app
# Our archive extends the JVM's own, which some JREs lack. The demo loads nearly all that a real start does.
# Group 0 may write too, for platforms that choose the user.
RUN java -Xshare:dump > /dev/null \
 && java -XX:TieredStopAtLevel=1 -XX:ArchiveClassesAtExit=/app/classes.jsa -Xlog:cds=off -Dspring.context.exit=onRefresh \
      -jar /app/audit-graphql-gateway.jar --spring.profiles.active=demo \
 && rm -rf /tmp/* \
 && mkdir -p /var/lib/audit-gateway /backup \
 && chown 10001:0 /var/lib/audit-gateway /backup \
 && chmod 770 /var/lib/audit-gateway /backup

# A label cannot be computed, so the build checks that these are true of the jar.
ARG VERSION=1.1.0
ARG COMMIT
RUN java -XX:-UsePerfData @/app/gateway.args --version | grep -F " ${VERSION} (commit ${COMMIT}" \
 || { echo "The jar is not version ${VERSION} of commit ${COMMIT}." >&2; exit 1; }
LABEL org.opencontainers.image.title="audit-graphql-gateway" \
      org.opencontainers.image.version="${VERSION}" \
      org.opencontainers.image.revision="${COMMIT}"

# With a service credential, the gateway refuses this address unless it checks its callers.
ENV SERVER_ADDRESS=0.0.0.0 \
    SPRING_CONFIG_IMPORT=optional:configtree:/run/secrets/
# An application.yaml here is read.
WORKDIR /etc/audit-gateway
USER 10001:0
VOLUME ["/var/lib/audit-gateway", "/tmp"]
EXPOSE 8080
ENTRYPOINT ["java", "@/app/gateway.args"]
