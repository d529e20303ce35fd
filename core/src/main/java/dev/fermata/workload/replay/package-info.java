/** The front end that feeds a load to models as fast as they can take it. */
@NullMarked
package dev.fermata.workload.replay;

import org.jspecify.annotations.NullMarked;
