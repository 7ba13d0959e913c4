package dev.auditgateway.settings;

import dev.auditgateway.text.PastedText;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.Ordered;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.stereotype.Component;

/**
 * Reports a blank setting that hides a value given elsewhere. Compose, for example, passes an unset
 * variable on as a blank one, and Spring prefers that to the value in a file. A blank that hides
 * the erased users stops start-up. Any other such blank gets a warning.
 */
@Component
class BlankSettings implements BeanFactoryPostProcessor, Ordered {

  private static final Logger logger = LoggerFactory.getLogger("audit.settings");

  /** Other programs have variables too. A key with a space may have run into its value. */
  private static final Pattern OUR_KEY =
      Pattern.compile("(?i)(audit|reinfer|spring|server|management|logging)[._][\\w.\\[\\]-]+");

  private static final Pattern LIST_INDEX = Pattern.compile("(\\[\\d+]|[._]\\d+_?)$");

  private static final String ERASED_USERS = nameOf("audit.privacy.erased-users");

  /** Runs before the demo overrides settings with blanks of its own. */
  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }

  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
    ConfigurableEnvironment environment = beans.getBean(ConfigurableEnvironment.class);
    SettingsCheck check = new SettingsCheck();
    placesByName(environment).forEach((name, places) -> report(name, places, check));
    check.throwIfInvalid();
  }

  /** Where each setting is given, in Spring's order of precedence. */
  private static Map<String, List<Place>> placesByName(ConfigurableEnvironment environment) {
    Map<String, List<Place>> places = new TreeMap<>();
    for (PropertySource<?> source : environment.getPropertySources()) {
      if (source instanceof EnumerablePropertySource<?> keys) {
        for (String key : keys.getPropertyNames()) {
          if (OUR_KEY.matcher(key).matches()) {
            places
                .computeIfAbsent(nameOf(key), name -> new ArrayList<>())
                .add(new Place(source, key, environment));
          }
        }
      }
    }
    return places;
  }

  /**
   * Returns a name that is the same for every spelling of a setting, and for each element of a
   * list.
   */
  private static String nameOf(String key) {
    return NamedSettings.lettersOf(LIST_INDEX.matcher(key).replaceFirst("").replace(".", ""));
  }

  private static void report(String name, List<Place> places, SettingsCheck check) {
    if (places.size() == 1) {
      // A setting that is given once hides nothing. Its value is not read, since that may be in a
      // file that cannot be opened.
      return;
    }
    if (places.get(0).source().getName().contains("class path resource")) {
      return; // The jar's own blanks override Spring's defaults on purpose.
    }
    List<Place> preferred =
        places.stream().filter(place -> place.source().equals(places.get(0).source())).toList();
    // One blank element does not make a list blank. But if a variable is set in two spellings, the
    // blank spelling may hide the other.
    boolean isBlank = preferred.stream().allMatch(Place::isBlank);
    for (Place blank : preferred) {
      if (isBlank || (!blank.isElement() && blank.isBlank())) {
        places.stream()
            .filter(place -> !place.isBlank())
            .findFirst()
            .ifPresent(hidden -> reportPair(name, blank, hidden, check));
        return;
      }
    }
  }

  private static void reportPair(String name, Place blank, Place hidden, SettingsCheck check) {
    String problem = "%s is blank, and hides the value of %s.".formatted(blank, hidden);
    if (name.equals(ERASED_USERS)) {
      check.require(
          false, problem + " The gateway would then show the erased users. Remove one of them.");
    } else {
      logger.warn("{} If that is not meant, remove the blank one.", problem);
    }
  }

  /** One key in one source. Its text says where it is, and never what its value is. */
  private record Place(PropertySource<?> source, String key, Environment environment) {

    boolean isElement() {
      return LIST_INDEX.matcher(key).find();
    }

    /** Bare quotes and commas are blank too, as {@code "${A},${B}"} is with neither set. */
    boolean isBlank() {
      String value = environment.resolvePlaceholders(Objects.toString(source.getProperty(key), ""));
      return nameOf(key).endsWith("delimiter")
          ? value.isEmpty()
          : PastedText.toIds(List.of(value)).isEmpty();
    }

    @Override
    public String toString() {
      if (source instanceof SystemEnvironmentPropertySource) {
        return key + " in the environment";
      }
      if (source instanceof CommandLinePropertySource) {
        return key + " on the command line";
      }
      Origin line = OriginLookup.getOrigin(source, key);
      return key + " in " + (line == null ? source.getName() : line);
    }
  }
}
