/** Lists of what the log describes: their order, cursors and pages. */
@NullMarked
package dev.auditgateway.trail.entities;

import org.jspecify.annotations.NullMarked;
