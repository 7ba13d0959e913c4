/** Fits the embedded Tomcat to the gateway: its limits, its valves and its error pages. */
@NullMarked
package dev.auditgateway.web.tomcat;

import org.jspecify.annotations.NullMarked;
