/**
 * Extends Tomcat's connector, so that stalled clients can use up neither its threads nor the heap.
 */
@NullMarked
package dev.auditgateway.web.tomcat;

import org.jspecify.annotations.NullMarked;
