/**
 * Results for people: report.html, the terminal's lines, and the directory that holds the result
 * files.
 */
@NullMarked
package dev.fermata.lab.report;

import org.jspecify.annotations.NullMarked;
