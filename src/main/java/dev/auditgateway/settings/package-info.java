/** Reports the settings that are wrong or unknown. */
@NullMarked
package dev.auditgateway.settings;

import org.jspecify.annotations.NullMarked;
