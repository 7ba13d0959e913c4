package dev.auditgateway.cli;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.backup.BackupException;
import dev.auditgateway.index.store.backup.IndexBackup;
import dev.auditgateway.settings.InvalidSettingsException;
import dev.auditgateway.settings.SettingsCleaner;
import dev.auditgateway.settings.UnsetVariables;
import dev.auditgateway.text.PastedText;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.support.SpringApplicationJsonEnvironmentPostProcessor;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.core.env.StandardEnvironment;

/**
 * The {@code backup FOLDER} command. It needs only the index's path. Most of a daily backup's time
 * goes on loading classes, so it starts no application and avoids the JDK's formatters.
 */
final class BackupCommand {

  private static final String INDEX_PATH = "audit.index.path";
  private static final int PERCENT_PER_LINE = 10;

  private final PrintStream out;
  private final PrintStream err;
  private long lastPercent;

  BackupCommand(PrintStream out, PrintStream err) {
    this.out = out;
    this.err = err;
  }

  /** Returns the exit status. */
  int run(String folder, String... arguments) {
    String index;
    try {
      index = indexPath(arguments);
    } catch (InvalidSettingsException explained) {
      err.println(explained.getMessage());
      return 1;
    } catch (RuntimeException unreadable) {
      // The message is left out, since it may quote a line that has a token.
      err.println(
          "The settings cannot be read (%s). Mend them, or pass --%s=FOLDER."
              .formatted(unreadable.getClass().getSimpleName(), INDEX_PATH));
      return 1;
    }
    if (index.isEmpty()) {
      err.println("There is no index to back up. Set audit.index.path as the gateway has it.");
      return 1;
    }
    Path from = PastedText.toPath(index);
    Path to = PastedText.toPath(folder);
    out.println("Backing up " + from + " to " + to);
    try {
      IndexBackup.Result result = IndexBackup.run(from, to, this::show);
      warnOf(result);
      CommitData backup = result.commit();
      out.println(
          "Expired events dropped from an earlier backup in this folder: "
              + result.droppedEvents()
              + ".");
      out.println(
          "The backup is complete: "
              + backup.events()
              + " events, including all that are dated before "
              + Instant.ofEpochSecond(backup.completeBefore())
              + ".");
      return 0;
    } catch (BackupException explained) {
      err.println("The backup has failed. " + explained.getMessage());
    } catch (IOException failure) {
      err.println(
          "The backup has failed: %s. Check that %s is writable and has room. If it held a backup, it still holds a whole one."
              .formatted(failure, to));
    }
    return 1;
  }

  /**
   * Spring takes longer to read the settings than a day's events take to copy. So Spring is asked
   * only if no plain flag gives the path. Such a flag would override every other source anyway.
   */
  private static String indexPath(String... arguments) {
    String prefix = "--" + INDEX_PATH + "=";
    List<String> flags = Stream.of(arguments).filter(word -> word.startsWith(prefix)).toList();
    if (flags.size() == 1 && !flags.get(0).contains("${")) {
      return PastedText.clean(flags.get(0).substring(prefix.length()));
    }
    LoggingSystem.get(BackupCommand.class.getClassLoader()).beforeInitialize(); // Mutes logging.
    StandardEnvironment settings = new StandardEnvironment();
    settings.getPropertySources().addFirst(new SimpleCommandLinePropertySource(arguments));
    new SpringApplicationJsonEnvironmentPostProcessor()
        .postProcessEnvironment(settings, new SpringApplication());
    SettingsCleaner.applyBeforeFiles(settings);
    ConfigDataEnvironmentPostProcessor.applyTo(settings);
    SettingsCleaner.applyTo(settings);
    UnsetVariables.checkOnly(settings, INDEX_PATH);
    return settings.getProperty(INDEX_PATH, "");
  }

  private void warnOf(IndexBackup.Result result) {
    if (result.madeParent() != null) {
      err.println(
          "Warning: "
              + result.madeParent()
              + " did not exist, so it was made. If a volume should be mounted there, the backup is on the wrong disk.");
    }
    if (!result.damagedFiles().isEmpty()) {
      err.println(
          "Warning: the earlier backup was damaged in "
              + String.join(", ", result.damagedFiles())
              + ". It is whole again, but check its disk.");
    }
  }

  private void show(long copied, long total) {
    long percent = 100 * copied / Math.max(1, total);
    if (copied == 0) {
      out.println("Copying the " + megabytes(total) + " that the folder lacks.");
    } else if (percent / PERCENT_PER_LINE > lastPercent / PERCENT_PER_LINE) {
      out.println("Copied and verified " + megabytes(copied) + " (" + percent + "%).");
    }
    lastPercent = percent;
  }

  private static String megabytes(long bytes) {
    return Math.round(bytes / 1e5) / 10.0 + " MB";
  }
}
