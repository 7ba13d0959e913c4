/** The commands: serving, checking a tenant, the help, and the lines at start-up. */
@NullMarked
package dev.auditgateway.cli;

import org.jspecify.annotations.NullMarked;
