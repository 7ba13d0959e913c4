package dev.auditgateway.support;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.boot.web.server.servlet.context.AnnotationConfigServletWebServerApplicationContext;
import org.springframework.core.io.Resource;

/**
 * A context that keeps what Spring has learned about the class path. Spring's own contexts clear
 * those caches after starting, which suits one start, but the tests start hundreds. The caches hold
 * no bean and no setting.
 */
final class CacheKeepingContext extends AnnotationConfigServletWebServerApplicationContext {

  private static final Map<String, Resource[]> SCANNED_PACKAGES = new ConcurrentHashMap<>();
  private static final Map<Class<?>, Map<Resource, ?>> RESOURCE_CACHES = new ConcurrentHashMap<>();

  @Override
  public Resource[] getResources(String pattern) throws IOException {
    if (!pattern.endsWith(".class")) {
      return super.getResources(pattern);
    }
    if (!SCANNED_PACKAGES.containsKey(pattern)) {
      SCANNED_PACKAGES.put(pattern, super.getResources(pattern));
    }
    return SCANNED_PACKAGES.get(pattern);
  }

  @Override
  @SuppressWarnings("unchecked")
  public <T> Map<Resource, T> getResourceCache(Class<T> type) {
    return (Map<Resource, T>)
        RESOURCE_CACHES.computeIfAbsent(type, unused -> new ConcurrentHashMap<>());
  }

  @Override
  protected void resetCommonCaches() {}
}
