/** Serves the viewer and GraphiQL from the jar. */
@NullMarked
package dev.auditgateway.web.pages;

import org.jspecify.annotations.NullMarked;
