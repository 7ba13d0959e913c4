package dev.auditgateway.settings;

import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.Resource;
import org.yaml.snakeyaml.constructor.DuplicateKeyException;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;

/**
 * Says plainly what is wrong with a YAML file. The parser's own message names no file, and quotes
 * the line, which may hold a token.
 */
final class YamlSettingsLoader extends YamlPropertySourceLoader {

  @Override
  public List<PropertySource<?>> load(String name, Resource resource) throws IOException {
    try {
      return super.load(name, resource);
    } catch (YAMLException failure) {
      throw new InvalidSettingsException(
          "The settings in %s %s".formatted(resource.getDescription(), describe(failure)));
    }
  }

  private static String describe(YAMLException failure) {
    if (failure.getCause() instanceof CharacterCodingException) {
      return "are not in UTF-8. Save the file as UTF-8.";
    }
    if (failure instanceof MarkedYAMLException marked && marked.getProblemMark() != null) {
      int line = marked.getProblemMark().getLine() + 1;
      return failure instanceof DuplicateKeyException
          ? "repeat a key at line " + line + ". Merge it with the earlier one."
          : "are not valid YAML at line %d, column %d. Check the indentation (spaces, not tabs) and the quotes."
              .formatted(line, marked.getProblemMark().getColumn() + 1);
    }
    return "are not valid YAML. Check for control characters, and save the file as UTF-8.";
  }
}
