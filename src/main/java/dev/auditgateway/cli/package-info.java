/** What an operator types and first sees: the commands, the help, and how start-up went. */
@NullMarked
package dev.auditgateway.cli;

import org.jspecify.annotations.NullMarked;
