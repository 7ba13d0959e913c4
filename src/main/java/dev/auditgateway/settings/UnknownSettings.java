package dev.auditgateway.settings;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.stereotype.Component;

/**
 * Warns about a setting that nothing reads. An unknown setting of access, privacy or a destination
 * stops start-up, since the gateway would otherwise show or send what its operator meant to hide.
 */
@Component
class UnknownSettings implements BeanFactoryPostProcessor {

  private static final Logger logger = LoggerFactory.getLogger("audit.settings");
  private static final List<String> STRICT_GROUPS =
      List.of(
          "AUDIT_ACCESS_",
          "AUDIT_PRIVACY_",
          "AUDIT_DESTINATIONS_",
          "SPRING_SECURITY_OAUTH2_RESOURCESERVER_");

  /** Any key this close to a setting is treated as a typo, whatever its prefix. */
  private static final int MAX_TYPO_EDITS = 2;

  private static final int MAX_SUGGESTION_EDITS = 4;

  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
    ConfigurableEnvironment environment = beans.getBean(ConfigurableEnvironment.class);
    SettingNames names =
        new SettingNames(
            Arrays.stream(beans.getBeanNamesForAnnotation(ConfigurationProperties.class))
                .<Class<?>>map(beans::getType)
                .toList(),
            environment);
    SettingsCheck check = new SettingsCheck();
    for (PropertySource<?> source : environment.getPropertySources()) {
      if (source instanceof EnumerablePropertySource<?> keys) {
        boolean isVariable = source instanceof SystemEnvironmentPropertySource;
        for (String key : keys.getPropertyNames()) {
          if (isVariable
              ? !names.hasVariable(key)
              : !names.hasKey(key) && !isEmptyGroup(key, keys)) {
            report(key, isVariable, names, check);
          }
        }
      }
    }
    check.throwIfInvalid();
  }

  /** YAML gives an empty value to a heading whose lines are all commented out. */
  private static boolean isEmptyGroup(String key, PropertySource<?> source) {
    return key.matches("audit(\\.\\w+)?|.*\\.(oauth|jwt|grants|filter|headers|threshold)")
        && "".equals(source.getProperty(key));
  }

  private static void report(
      String key, boolean isVariable, SettingNames names, SettingsCheck check) {
    // A value may have run into its key, and may be a token.
    String shown = key.replaceFirst("(?s)[^\\w.\\[\\]-].*", "");
    Optional<String> typoOf = names.nearest(shown, MAX_TYPO_EDITS);
    boolean isStrict = isStrict(shown) || typoOf.filter(UnknownSettings::isStrict).isPresent();
    // Other programs have variables that start with AUDIT_ too.
    boolean isOurs = isVariable ? names.sharesGroup(shown) : shown.startsWith("audit.");
    if (!isStrict && !isOurs && typoOf.isEmpty()) {
      return;
    }
    String message =
        shown
            + " is not a setting. "
            + names
                .nearest(shown, MAX_SUGGESTION_EDITS)
                .or(() -> names.elsewhere(shown))
                .map(name -> "Did you mean " + (isVariable ? withVariable(name) : name) + "?")
                .orElse("Remove it; --help lists the main ones.");
    check.require(!isStrict, message);
    if (!isStrict) {
      logger.warn("{}", message);
    }
  }

  private static String withVariable(String name) {
    return name.contains(".") ? SettingNames.asVariable(name) + " (" + name + ")" : name;
  }

  private static boolean isStrict(String name) {
    // The singular "destination" needs its own test. Its keys hold a name that no real destination
    // has, so no known setting is near them.
    return name.startsWith("audit.destination.")
        || STRICT_GROUPS.stream().anyMatch((SettingNames.asVariable(name) + "_")::startsWith);
  }
}
