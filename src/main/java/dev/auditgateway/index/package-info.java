/** The local copy of the log as its readers see it, and what the jobs that update it share. */
@NullMarked
package dev.auditgateway.index;

import org.jspecify.annotations.NullMarked;
