/** Exports events as files: the routes, their parameters and the file formats. */
@NullMarked
package dev.auditgateway.export;

import org.jspecify.annotations.NullMarked;
