package dev.auditgateway.settings;

import java.beans.PropertyDescriptor;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;

/**
 * The names of the settings that the gateway reads, and which of them a wrong name was meant for.
 */
final class SettingNames {

  private static final String JWT = "spring.security.oauth2.resourceserver.jwt.";
  private static final List<String> VARIABLES = List.of("REINFER_ENDPOINT", "REINFER_TOKEN");

  private final List<String> names = new ArrayList<>(VARIABLES);

  /** Takes the gateway's own from among the {@link ConfigurationProperties} types. */
  SettingNames(List<Class<?>> propertiesTypes) {
    for (Class<?> type : propertiesTypes) {
      ConfigurationProperties annotation = type.getAnnotation(ConfigurationProperties.class);
      if (annotation != null && annotation.value().startsWith("audit.")) {
        add(annotation.value(), type);
      }
    }
    for (PropertyDescriptor property :
        BeanUtils.getPropertyDescriptors(OAuth2ResourceServerProperties.Jwt.class)) {
      if (property.getWriteMethod() != null) {
        names.add(JWT + DataObjectPropertyName.toDashedForm(property.getName()));
      }
    }
  }

  private void add(String name, Class<?> type) {
    if (!type.isRecord()) {
      names.add(name);
      return;
    }
    for (RecordComponent part : type.getRecordComponents()) {
      add(name + "." + DataObjectPropertyName.toDashedForm(part.getName()), part.getType());
    }
  }

  /** Whether Spring binds this key from a flag or a file. */
  boolean hasKey(String key) {
    ConfigurationPropertyName given =
        ConfigurationPropertyName.adapt(key.replaceFirst("\\[\\d+]$|\\.\\d+$", ""), '.');
    return names.stream()
        .anyMatch(name -> ConfigurationPropertyName.adapt(name, '.').equals(given));
  }

  /** Whether Spring binds this environment variable. A dash may be dropped or become {@code _}. */
  boolean hasVariable(String variable) {
    String given = asVariable(variable).replaceFirst("_\\d+_?$", "");
    return names.stream()
        .anyMatch(
            name ->
                given.equals(asVariable(name)) || given.equals(asVariable(name.replace("-", ""))));
  }

  /** Whether the key starts as some setting does, as {@code audit.cache.x} does. */
  boolean sharesGroup(String key) {
    return names.stream()
        .filter(name -> name.startsWith("audit."))
        .map(name -> name.substring(0, name.indexOf('.', "audit.".length()) + 1))
        .anyMatch(group -> asVariable(key).startsWith(asVariable(group)));
  }

  /** The name that is fewest letters away, if that is at most so many. */
  Optional<String> nearest(String key, int mostEdits) {
    Function<String, Integer> edits =
        name -> LevenshteinDistance.getDefaultInstance().apply(letters(name), letters(key));
    return names.stream()
        .filter(name -> edits.apply(name) <= mostEdits)
        .min(Comparator.comparing(edits));
  }

  /** The name with the same last part, for a key that was put in the wrong group. */
  Optional<String> elsewhere(String key) {
    return names.stream().filter(name -> lastPart(name).equals(lastPart(key))).findFirst();
  }

  static String asVariable(String name) {
    return name.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_");
  }

  private static String lastPart(String name) {
    return letters(name.substring(name.lastIndexOf('.') + 1));
  }

  private static String letters(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
  }
}
