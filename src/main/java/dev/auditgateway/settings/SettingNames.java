package dev.auditgateway.settings;

import static java.util.Objects.requireNonNull;

import java.beans.PropertyDescriptor;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.bind.Name;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.core.ResolvableType;
import org.springframework.core.env.Environment;
import org.springframework.util.ReflectionUtils;

/** Knows the names of the gateway's settings, and suggests one for a wrong name. */
final class SettingNames {

  private static final String JWT = "spring.security.oauth2.resourceserver.jwt.";
  private static final List<String> VARIABLES = List.of("REINFER_ENDPOINT", "REINFER_TOKEN");

  private static final Pattern KEY_INDEX = Pattern.compile("\\[\\d+]$|\\.\\d+$");
  private static final Pattern VARIABLE_INDEX = Pattern.compile("_\\d+_?$");
  private static final Pattern NOT_A_LETTER = Pattern.compile("[^a-z]");

  // Precomputed, since every variable and system property is compared with these at start-up.
  private final Map<String, String> lettersByName = new LinkedHashMap<>();
  private final Set<ConfigurationPropertyName> keys = new HashSet<>();
  private final Set<String> variables = new HashSet<>();
  private final Set<String> groups = new HashSet<>();

  private final Environment environment;

  /**
   * Picks the gateway's settings out of the {@link ConfigurationProperties} types. The environment
   * says which entries their maps have.
   */
  SettingNames(List<Class<?>> propertiesTypes, Environment environment) {
    this.environment = environment;
    VARIABLES.forEach(this::add);
    for (Class<?> type : propertiesTypes) {
      ConfigurationProperties annotation = type.getAnnotation(ConfigurationProperties.class);
      if (annotation != null && annotation.value().startsWith("audit")) {
        add(annotation.value(), ResolvableType.forClass(type));
      }
    }
    for (PropertyDescriptor property :
        BeanUtils.getPropertyDescriptors(OAuth2ResourceServerProperties.Jwt.class)) {
      if (property.getWriteMethod() != null) {
        add(JWT + DataObjectPropertyName.toDashedForm(property.getName()));
      }
    }
  }

  private void add(String name, ResolvableType type) {
    if (type.toClass() == Map.class) {
      ResolvableType entry = type.getGeneric(1);
      keysUnder(name, entry.toClass().isRecord()).forEach(key -> add(name + "." + key, entry));
    } else if (type.toClass() == List.class && type.getGeneric(0).toClass().isRecord()) {
      add(name);
      keysUnder(name, true).forEach(index -> add(name + "[" + index + "]", type.getGeneric(0)));
    } else if (type.toClass().isRecord()) {
      for (RecordComponent part : type.toClass().getRecordComponents()) {
        add(name + suffixOf(part), ResolvableType.forType(part.getGenericType()));
      }
    } else {
      add(name);
    }
  }

  /** A part whose {@link Name} is empty has its keys directly under those of its owner. */
  private static String suffixOf(RecordComponent part) {
    Field field =
        requireNonNull(ReflectionUtils.findField(part.getDeclaringRecord(), part.getName()));
    Name renamed = field.getAnnotation(Name.class);
    String key = renamed == null ? part.getName() : renamed.value();
    return key.isEmpty() ? "" : "." + DataObjectPropertyName.toDashedForm(key);
  }

  /** In a map of plain values, Spring takes the whole rest of a setting's name for the key. */
  private Set<String> keysUnder(String name, boolean hasRecords) {
    ConfigurationPropertyName map = ConfigurationPropertyName.adapt(name, '.');
    int depth = map.getNumberOfElements();
    Set<String> entries = new HashSet<>();
    for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
      if (source instanceof IterableConfigurationPropertySource names) {
        for (ConfigurationPropertyName setting : names.filter(map::isAncestorOf)) {
          entries.add(
              IntStream.range(depth, hasRecords ? depth + 1 : setting.getNumberOfElements())
                  .mapToObj(i -> setting.getElement(i, ConfigurationPropertyName.Form.ORIGINAL))
                  .collect(Collectors.joining(".")));
        }
      }
    }
    return entries;
  }

  private void add(String name) {
    lettersByName.put(name, letters(name));
    keys.add(ConfigurationPropertyName.adapt(name, '.'));
    variables.add(asVariable(name));
    variables.add(asVariable(name.replace("-", "")));
    int endOfGroup = name.indexOf('.', "audit.".length());
    if (name.startsWith("audit.") && endOfGroup > 0) {
      groups.add(asVariable(name.substring(0, endOfGroup + 1)));
    }
  }

  /** Whether Spring binds this key from a flag or a file. */
  boolean hasKey(String key) {
    return keys.contains(
        ConfigurationPropertyName.adapt(KEY_INDEX.matcher(key).replaceFirst(""), '.'));
  }

  /** Whether Spring binds this environment variable. A dash may be dropped or become {@code _}. */
  boolean hasVariable(String variable) {
    return variables.contains(VARIABLE_INDEX.matcher(asVariable(variable)).replaceFirst(""));
  }

  /** Whether the key is in one of the gateway's groups, as {@code audit.cache.x} is. */
  boolean sharesGroup(String key) {
    return groups.stream().anyMatch(asVariable(key)::startsWith);
  }

  /** The name with the smallest edit distance, if that is within the maximum. */
  Optional<String> nearest(String key, int maxEdits) {
    String given = letters(key);
    LevenshteinDistance distance = new LevenshteinDistance(maxEdits); // Returns -1 beyond that.
    Function<String, Integer> edits = name -> distance.apply(lettersByName.get(name), given);
    return lettersByName.keySet().stream()
        .filter(name -> edits.apply(name) >= 0)
        .min(Comparator.comparing(edits));
  }

  /**
   * Finds a setting whose name has the same last part, in case the key was put in the wrong group.
   */
  Optional<String> elsewhere(String key) {
    return lettersByName.keySet().stream()
        .filter(name -> lastPart(name).equals(lastPart(key)))
        .findFirst();
  }

  static String asVariable(String name) {
    return name.toUpperCase(Locale.ROOT).replace("]", "").replaceAll("[.\\[-]", "_");
  }

  private static String lastPart(String name) {
    return letters(name.substring(name.lastIndexOf('.') + 1));
  }

  private static String letters(String name) {
    return NOT_A_LETTER.matcher(name.toLowerCase(Locale.ROOT)).replaceAll("");
  }
}
