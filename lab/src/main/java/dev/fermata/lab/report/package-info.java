/** Results for people: numbers in words, and pages with charts. */
@NullMarked
package dev.fermata.lab.report;

import org.jspecify.annotations.NullMarked;
