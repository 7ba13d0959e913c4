/** Stops start-up on wrong settings, with a short message that names each offender. */
@NullMarked
package dev.auditgateway.settings;

import org.jspecify.annotations.NullMarked;
