/** Reads settings as people write them, and names each one that is wrong or unknown. */
@NullMarked
package dev.auditgateway.settings;

import org.jspecify.annotations.NullMarked;
