/** Reads the platform's log across many upstream pages: walks, parallel scans and the live tail. */
@NullMarked
package dev.auditgateway.platform;

import org.jspecify.annotations.NullMarked;
