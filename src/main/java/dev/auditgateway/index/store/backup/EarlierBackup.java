package dev.auditgateway.index.store.backup;

import java.util.Set;

/**
 * What a backup's folder holds, and what replacing that will do.
 *
 * @param files all the files of its commit
 * @param damagedFiles the files that do not match their checksums
 * @param expiredEvents how many of its events the index no longer has
 */
record EarlierBackup(Set<String> files, Set<String> damagedFiles, int expiredEvents) {

  static final EarlierBackup NONE = new EarlierBackup(Set.of(), Set.of(), 0);
}
