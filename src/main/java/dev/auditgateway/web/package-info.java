/** GraphQL over HTTP on Tomcat, and the non-blocking I/O that the other transports use too. */
@NullMarked
package dev.auditgateway.web;

import org.jspecify.annotations.NullMarked;
