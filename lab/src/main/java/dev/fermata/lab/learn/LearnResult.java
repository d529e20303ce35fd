package dev.fermata.lab.learn;

/** What was learned, and the device file that now holds it. */
public sealed interface LearnResult permits TableResult, ProfileResult {
  String toText();
}
