package dev.auditgateway.support;

import dev.auditgateway.GatewayApplication;
import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.type.filter.AnnotationTypeFilter;
import org.springframework.util.ClassUtils;

/** The gateway's {@link ConfigurationProperties} records. */
public final class SettingsTypes {

  public static final List<Class<?>> ALL = find();

  private SettingsTypes() {}

  private static List<Class<?>> find() {
    var scanner = new ClassPathScanningCandidateComponentProvider(false);
    scanner.addIncludeFilter(new AnnotationTypeFilter(ConfigurationProperties.class));
    return scanner.findCandidateComponents(GatewayApplication.class.getPackageName()).stream()
        .<Class<?>>map(type -> ClassUtils.resolveClassName(type.getBeanClassName(), null))
        .toList();
  }
}
